import { clamp } from '../../dsp/statistics.ts';
import type { Soft } from '../coding/bits.ts';
import { packedLength, takesHardBits, unpack } from '../coding/packet.ts';
import { bandHz, frameSamples, MAX_FRAME_SAMPLES } from '../framing.ts';
import { packedHeaderLength, packHeader, readHeader, unpackHeader } from '../header.ts';
import { memoize } from '../memoize.ts';
import { basebandRate, type Profile } from '../profile.ts';
import { Band, RUN_SAMPLES, SignalEnded, type Waiting } from './band.ts';
import type { Demodulator, FrameReader } from './demodulator.ts';
import type { HeardFrame, Outcome } from './frame.ts';
import { fskDemodulator } from './fsk.ts';
import { gmskDemodulator } from './gmsk.ts';
import { ofdmDemodulator } from './ofdm.ts';
import { singleCarrierDemodulator } from './single-carrier.ts';

/** Power ratios are reported within this many decibels of 0. */
const MAX_DB = 150;
/** How often a signal may be read over, on average, to look for frames inside those that failed. */
const MAX_REREADS = 3;

/** An empty payload coded so takes no time, which leaves a frame's preamble and header. */
const UNCODED = { check: 'none', inner: 'none', outer: 'none' } as const;

function demodulatorOf(profile: Profile): Demodulator {
  const { frame } = profile;
  if (frame.kind === 'ofdm') return ofdmDemodulator(profile, frame);
  if (frame.kind === 'fsk') return fskDemodulator(profile, frame);
  return frame.kind === 'gmsk' ? gmskDemodulator(profile) : singleCarrierDemodulator(profile);
}

/** A custom profile's may take megabytes, and so lasts no longer than its receiver. */
const standardDemodulatorOf = memoize(demodulatorOf);

function firstGood(
  attempts: Iterable<Soft>,
  decode: (soft: Soft) => Uint8Array | undefined,
): Uint8Array<ArrayBuffer> | undefined {
  for (const soft of attempts) {
    const bytes = decode(soft);
    if (bytes) return bytes.slice();
  }
  return undefined;
}

/** What `work` gives, or nothing if the signal ends first. */
function* unlessEnded<Result>(work: Waiting<Result>): Waiting<Result | undefined> {
  try {
    return yield* work;
  } catch (error) {
    if (error instanceof SignalEnded) return undefined;
    throw error;
  }
}

const tenths = (value: number): number => Math.round(10 * value) / 10 || 0;
const decibels = (ratio: number): number => tenths(clamp(10 * Math.log10(ratio), -MAX_DB, MAX_DB));

/** Finds and reads the frames of one profile in one signal. It holds no more of the signal than the frame in hand. */
export class Receiver {
  /** A header has passed its check, and its payload is being read. */
  inFrame = false;
  readonly #profile: Profile;
  readonly #demodulator: Demodulator;
  readonly #band: Band;
  readonly #work: Waiting<void>;
  readonly #startMs: number;
  readonly #heard: HeardFrame[] = [];
  #reread = 0;
  /** Where the frame in hand ends. */
  #frameEnd = (): number => Infinity;

  /** `startMs` is the time of the signal's first sample. */
  constructor(profile: Profile, rate: number, startMs = 0) {
    this.#profile = profile;
    this.#demodulator = (profile.id === 'custom' ? demodulatorOf : standardDemodulatorOf)(profile);
    this.#band = new Band(profile, rate, this.#demodulator.lowPass);
    this.#startMs = startMs;
    this.#work = unlessEnded(this.#listen());
  }

  /** All of the frame in hand has come, and it waits only for the filters to see past its end. */
  get hasWholeFrame(): boolean {
    return this.inFrame && this.#band.end + this.#demodulator.lowPass.halfWidth + 2 >= this.#frameEnd();
  }

  /** Returns the frames that these samples complete. */
  push(samples: Float32Array): HeardFrame[] {
    for (let at = 0; at < samples.length; at += RUN_SAMPLES) {
      this.#band.push(samples.subarray(at, at + RUN_SAMPLES));
      this.#work.next();
    }
    return this.#heard.splice(0);
  }

  /** Ends the signal, and returns its last frames. */
  finish(): HeardFrame[] {
    this.#band.finish(this.#demodulator.preamble.lookAhead);
    this.#work.next();
    return this.#heard.splice(0);
  }

  *#listen(): Waiting<void> {
    const { preamble } = this.#demodulator;
    /** A preamble may lie this much before the place where one is expected. */
    const slack = preamble.length / 8;
    for (let from = -slack; ; ) {
      const start = yield* preamble.find(this.#band, from);
      const reader = yield* this.#demodulator.open(this.#band, start);
      const end = reader && (yield* this.#readFrame(reader));
      from = Math.max(start + 2 * slack, (end ?? start) - slack);
    }
  }

  /** Returns the position before which no other frame can start, if this was a frame. */
  *#readFrame(reader: FrameReader): Waiting<number | undefined> {
    const profile = this.#profile;
    const start = reader.positionOf(0);
    const afterPreamble = start + this.#demodulator.preamble.length;
    const report = (length: number, outcome: Outcome): void => this.#report(reader, start, length, outcome);

    const { symbols } = profile.header;
    const headerBits = yield* unlessEnded(reader.header({ length: packedHeaderLength(profile), symbols }));
    const header = firstGood(headerBits ?? [], (soft) => unpackHeader(profile, soft));
    if (!header) {
      const isCut = this.#band.endsBefore(
        reader.positionOf(frameSamples(profile, 0, { ...profile.payload, ...UNCODED })),
      );
      if (reader.certain) report(0, { ok: false, fault: isCut ? 'cut' : 'header' });
      return reader.certain ? afterPreamble : undefined;
    }
    const { length, format } = readHeader(profile, header);
    const samples = format ? frameSamples(profile, length, format) : Infinity;
    if (!format || samples > MAX_FRAME_SAMPLES) {
      // Noise passes a short header check now and then, and nearly always names nonsense.
      if (reader.certain) report(length, { ok: false, fault: 'unsupported' });
      return afterPreamble;
    }

    this.inFrame = true;
    this.#frameEnd = () => reader.positionOf(samples);
    const size = { length: packedLength(length, format), symbols: format.symbols, hard: takesHardBits(format) };
    const payloadBits = yield* unlessEnded(reader.payload(size, { bytes: packHeader(profile, header), symbols }));
    const data = firstGood(payloadBits ?? [], (soft) => unpack(soft, length, format));
    const end = reader.positionOf(samples);
    this.inFrame = false;
    report(length, data ? { ok: true, data } : { ok: false, fault: this.#band.endsBefore(end) ? 'cut' : 'check' });
    if (data) return end;

    // Its sender may have broken off and begun again.
    const reached = Math.min(end, this.#band.end);
    this.#reread += reached - start;
    return this.#reread <= MAX_REREADS * reached ? afterPreamble : end;
  }

  #report(reader: FrameReader, start: number, length: number, outcome: Outcome): void {
    const profile = this.#profile;
    const { snr, evm, offset, symbols } = reader.measures();
    const rate = basebandRate(profile);
    const [lowHz, highHz] = bandHz(profile);
    this.#heard.push({
      profile: profile.id,
      startMs: tenths(this.#startMs + (1000 * Math.max(0, start - profile.pulse.delay)) / rate),
      length,
      ...outcome,
      snrDb: decibels((snr * rate) / (highHz - lowHz)),
      evmDb: decibels(evm),
      offsetHz: tenths(offset * rate),
      // Mixing down keeps one of a real signal's two halves.
      levelDb: decibels(2 * reader.amplitude ** 2),
      symbols: { re: symbols.re.slice(), im: symbols.im.slice() },
    });
  }
}
