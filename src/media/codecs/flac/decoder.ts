import {
  assertShape,
  cutHeader,
  damagedAudio,
  warnCut,
  warnDamaged,
  warnTrailing,
} from '../../../audio/files/faults.ts';
import type { SampleFormat } from '../../../audio/samples/pcm.ts';
import { asBuffer } from '../../../core/bytes.ts';
import type { Warnings } from '../../../core/warnings.ts';
import { type Packed, silence } from '../packed.ts';
import { type FlacFrame, flacFrames } from './frames.ts';

/** The package's own framing cannot get past a damaged frame, so it is handed frames through the class that it wraps. */
interface FrameDecoder {
  decodeFrames(frames: Uint8Array[]): Promise<{ channelData: Float32Array[]; samplesDecoded: number }>;
  free(): void;
  readonly _decoder: { readonly _outputBufferPtr: { readonly buf: Uint32Array } };
}

/** The signature, a block header and STREAMINFO. */
export const FLAC_HEAD_BYTES = 42;

export const SPEAKERS_COMMENT = 'WAVEFORMATEXTENSIBLE_CHANNEL_MASK';

/** The signature and the header of STREAMINFO, which are too long for samples to match by chance. */
const STREAM_OPENING = 'fLaC\0\0\0\x22';

const COMMENTS_BLOCK = 4;
const LAST_BLOCK_FLAG = 0x80;
const BY_BYTES: readonly SampleFormat[] = ['s8', 's16', 's24', 's32'];

function readStreamInfo(head: Buffer): { rate: number; channels: number; bits: number; frames: number } {
  if (head.length < FLAC_HEAD_BYTES) throw cutHeader('FLAC');
  if ((head[4] & ~LAST_BLOCK_FLAG) !== 0) throw damagedAudio('FLAC', 'it does not begin with STREAMINFO');
  const fields = head.readUInt32BE(18);
  return {
    rate: fields >>> 12,
    channels: ((fields >> 9) & 7) + 1,
    bits: ((fields >> 4) & 31) + 1,
    frames: (fields & 15) * 2 ** 32 + head.readUInt32BE(22),
  };
}

function speakersNamedIn(comments: Uint8Array): number | undefined {
  const mask = new RegExp(`${SPEAKERS_COMMENT}=(0x[0-9a-f]{1,8})`, 'i').exec(asBuffer(comments).toString('latin1'));
  return mask ? Number(mask[1]) : undefined;
}

/** The package divides by the largest sample, where all else here divides by a power of two. */
function rescale(samples: Float32Array, bits: number): Float32Array {
  const fullScale = 2 ** (bits - 1);
  for (let at = 0; at < samples.length; at++) samples[at] = Math.round(samples[at] * (fullScale - 1)) / fullScale;
  return samples;
}

/** The package frees its output after every call, even one that made none. */
function feed(flac: FrameDecoder, bytes: Uint8Array): ReturnType<FrameDecoder['decodeFrames']> {
  flac._decoder._outputBufferPtr.buf[0] = 0;
  return flac.decodeFrames([bytes]);
}

/** Frames may leave their rate and depth to STREAMINFO, so the decoder is shown that first. */
async function startDecoder(head: Uint8Array): Promise<FrameDecoder> {
  const { decoder } = await import('@audio/decode-flac');
  const flac = (await decoder()) as unknown as FrameDecoder;
  await feed(flac, Uint8Array.from(head.subarray(0, FLAC_HEAD_BYTES)).fill(LAST_BLOCK_FLAG, 4, 5));
  return flac;
}

/** A stream's parts, from whatever container. */
interface FlacStream {
  /** From the signature on. */
  readonly head: Uint8Array;
  readonly comments?: Uint8Array;
  walk(): Iterable<FlacFrame>;
}

export function openFlacStream({ head, comments, walk }: FlacStream, warnings: Warnings): Packed {
  const { rate, channels, bits, frames: declared } = readStreamInfo(asBuffer(head));
  assertShape('FLAC', rate, channels);
  let frames = 0;
  let cut = false;
  for (const frame of walk()) {
    frames += frame.frames;
    cut = !frame.bytes;
  }
  if (cut || frames < declared) warnCut(warnings);

  async function* decode(damage: Warnings): AsyncGenerator<Float32Array[]> {
    let flac: FrameDecoder | undefined;
    for (const frame of walk()) {
      if (frame.bytes) {
        flac ??= await startDecoder(head);
        const { channelData, samplesDecoded } = await feed(flac, frame.bytes);
        if (samplesDecoded !== frame.frames || channelData.length !== channels) {
          throw damagedAudio('FLAC', 'a frame does not hold what its header says');
        }
        yield channelData.map((samples) => rescale(samples, bits));
      } else if (frame.frames > 0) {
        warnDamaged(damage);
        // A decoder that saw the gap would fill it too.
        flac = undefined;
        yield silence(channels, frame.frames);
      }
    }
    flac?.free();
  }
  const speakers = comments && speakersNamedIn(comments);
  const layout = { rate, channels, speakers, sample: BY_BYTES[Math.ceil(bits / 8) - 1], bigEndian: false };
  return { layout, lossy: false, frames, decode };
}

export function openFlac(file: Uint8Array, warnings: Warnings): Packed {
  const bytes = asBuffer(file);
  let at = 4;
  let comments: Uint8Array | undefined;
  for (let last = false; !last; ) {
    if (at + 4 > bytes.length) throw cutHeader('FLAC');
    last = (bytes[at] & LAST_BLOCK_FLAG) !== 0;
    const end = at + 4 + bytes.readUIntBE(at + 1, 3);
    if ((bytes[at] & ~LAST_BLOCK_FLAG) === COMMENTS_BLOCK) comments = bytes.subarray(at, end);
    at = end;
  }
  if (at > bytes.length) throw cutHeader('FLAC');
  const nextFileAt = bytes.indexOf(STREAM_OPENING, at, 'latin1');
  if (nextFileAt >= 0) warnTrailing(warnings, bytes.length - nextFileAt);
  const body = bytes.subarray(at, nextFileAt >= 0 ? nextFileAt : bytes.length);
  return openFlacStream({ head: bytes, comments, walk: () => flacFrames(body) }, warnings);
}
