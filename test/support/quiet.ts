// The real Quiet, in the WebAssembly build that npm has. It knows GMSK, OFDM and single-carrier frames.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { joined } from './modem-signal.ts';

const BLOCK = 16384;
const MAX_FRAME = 65536;
const compiled = new WebAssembly.Module(
  readFileSync(createRequire(import.meta.url).resolve('@moxon6/quiet-js/quiet.wasm')),
);

const codingJson = ({ symbols, check, inner, outer }) => ({
  mod_scheme: symbols,
  checksum_scheme: check,
  inner_fec_scheme: inner,
  outer_fec_scheme: outer,
});

/** One of our profiles in Quiet's JSON form, for the kinds that this build has. */
export const quietJson = ({ frame, header, payload, frameBytes, carrierHz, gain, pulse, dcAlpha }) => ({
  ...codingJson(payload),
  frame_length: frameBytes,
  modulation: { center_frequency: carrierHz, gain },
  interpolation: {
    shape: pulse.name,
    samples_per_symbol: pulse.interpolation,
    symbol_delay: pulse.delay,
    excess_bandwidth: pulse.excess,
  },
  encoder_filters: { dc_filter_alpha: dcAlpha },
  resampler: { delay: 13, bandwidth: 0.45, attenuation: 60, filter_bank_size: 64 },
  ...(frame.kind === 'flex' && { header: codingJson(header) }),
  ...(frame.kind === 'ofdm' && {
    ofdm: {
      num_subcarriers: frame.subcarriers,
      cyclic_prefix_length: frame.prefix,
      taper_length: frame.taper,
      left_band: frame.lowGuard,
      right_band: frame.highGuard,
    },
  }),
});

export const quietHas = ({ frame }) => ['gmsk', 'ofdm', 'flex'].includes(frame.kind);

/** A new instance each time, since the build cannot free a decoder. */
function start(json) {
  const zero = () => 0;
  const wasi = {
    clock_time_get: zero,
    fd_close: zero,
    fd_seek: zero,
    fd_read: zero,
    proc_exit(status) {
      throw new Error(`Quiet exited with ${status}`);
    },
    fd_write(_, list, count, out) {
      const view = new DataView(quiet.memory.buffer);
      let total = 0;
      for (let item = 0; item < count; item++) total += view.getUint32(list + 8 * item + 4, true);
      view.setUint32(out, total, true);
      return 0;
    },
  };
  const { exports } = new WebAssembly.Instance(compiled, { env: { __sys_getpid: zero }, wasi_snapshot_preview1: wasi });
  const quiet = exports as Record<string, CallableFunction> & { memory: WebAssembly.Memory };
  quiet._initialize();
  const bytesAt = (at, length) => new Uint8Array(quiet.memory.buffer, at, length);
  const string = (text) => {
    const at = quiet.malloc(text.length + 1);
    bytesAt(at, text.length + 1).set(Buffer.from(`${text}\0`));
    return at;
  };
  const samples = quiet.malloc(4 * BLOCK);
  return {
    quiet,
    bytesAt,
    samples,
    block: () => new Float32Array(quiet.memory.buffer, samples, BLOCK),
    frame: quiet.malloc(MAX_FRAME),
    profile: [string(JSON.stringify({ only: json })), string('only')],
  };
}

/** Returns a function from frames to blocks of samples, each of which lasts until the next. */
export function quietEncoder(json, rate = 44100) {
  const { quiet, bytesAt, samples, block, frame, profile } = start(json);
  const encoder = quiet.quiet_encoder_create(quiet.quiet_encoder_profile_str(...profile), rate);
  function* emit() {
    for (let count = 0; count >= 0; count = quiet.quiet_encoder_emit(encoder, samples, BLOCK))
      yield block().subarray(0, count);
  }
  return {
    clamp: (): number => quiet.quiet_encoder_clamp_frame_len(encoder, BLOCK),
    *blocks(frames: Uint8Array[]) {
      for (const bytes of frames) {
        bytesAt(frame, bytes.length).set(bytes);
        if (quiet.quiet_encoder_send(encoder, frame, bytes.length) >= 0) continue;
        yield* emit();
        if (quiet.quiet_encoder_send(encoder, frame, bytes.length) < 0) throw new Error('Quiet refused a frame');
      }
      yield* emit();
    },
  };
}

export const collected = (blocks: Iterable<Float32Array>) => joined(...Array.from(blocks, (block) => block.slice()));

export const quietSends = (json, frames: Uint8Array[], rate = 44100) =>
  collected(quietEncoder(json, rate).blocks(frames));

/** Returns a function from samples to the frames in them. The last frame comes out only with silence after it. */
export function quietDecoder(json, rate = 44100) {
  const { quiet, bytesAt, samples, block, frame, profile } = start(json);
  const decoder = quiet.quiet_decoder_create(quiet.quiet_decoder_profile_str(...profile), rate);
  const next = () => quiet.quiet_decoder_recv(decoder, frame, MAX_FRAME);
  return (signal: Float32Array | Float64Array) => {
    const frames: Buffer[] = [];
    for (let at = 0; at < signal.length; at += BLOCK) {
      block().set(signal.subarray(at, at + BLOCK));
      quiet.quiet_decoder_consume(decoder, samples, Math.min(BLOCK, signal.length - at));
      for (let length = next(); length >= 0; length = next()) frames.push(Buffer.from(bytesAt(frame, length)));
    }
    return frames;
  };
}

export const quietHears = (json, signal, rate = 44100) => quietDecoder(json, rate)(joined(signal, 2 * BLOCK));
