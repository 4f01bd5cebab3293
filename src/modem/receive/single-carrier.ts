import { type Iq, partOf } from '../../dsp/iq.ts';
import { pulseFilter } from '../../dsp/passband.ts';
import type { Soft } from '../coding/bits.ts';
import { constellation } from '../constellations.ts';
import type { PartSize } from '../frames/modulator.ts';
import {
  CHIPS,
  PILOT_RUN,
  PREAMBLE_SYMBOLS,
  pilotsFor,
  SYMBOL_DELAY,
  SYMBOL_PULSE,
  singleCarrierSignal,
  symbolCount,
} from '../frames/single-carrier.ts';
import { basebandRate, type Profile } from '../profile.ts';
import type { Waiting } from './band.ts';
import type { Demodulator, FrameReader, Measures } from './demodulator.ts';
import { readings } from './echo.ts';
import { Lock } from './lock.ts';
import { Preamble } from './preamble.ts';
import { type Decide, type Keying, NO_SPREADING, type Spreading, SymbolTracker, strideAt } from './symbol-tracker.ts';

const LOW_PASS = { cutoff: 0.41, halfWidth: 8 };

/** The samples before the first symbol's centre are almost empty, so the search leaves them out. */
const LEAD_SAMPLES = 2 * SYMBOL_DELAY;

const KEYING: Omit<Keying, 'stride' | 'oneAxis'> = {
  filter: pulseFilter((samples) => SYMBOL_PULSE(samples / 2) / 2, 2 * SYMBOL_DELAY, 64),
  firstChip: 0,
  timingSlope: 1.3,
};

const isPilot = (index: number): boolean => index % (PILOT_RUN + 1) === 0;

class SingleCarrierReader implements FrameReader {
  readonly certain: boolean;
  readonly amplitude: number;
  readonly #lock: Lock;
  readonly #tracker: SymbolTracker;
  readonly #spreading: Spreading;
  #symbols = PREAMBLE_SYMBOLS;

  constructor(lock: Lock, keying: Keying, spreading: Spreading) {
    this.certain = lock.certain;
    this.amplitude = lock.fit.amplitude;
    this.#lock = lock;
    this.#tracker = new SymbolTracker(lock, keying);
    this.#spreading = spreading;
  }

  *header(size: PartSize): Waiting<Iterable<Soft>> {
    yield* this.#tracker.read(PREAMBLE_SYMBOLS.re.length, NO_SPREADING, ({ re }, first) =>
      partOf(PREAMBLE_SYMBOLS, first, first + re.length),
    );
    return yield* this.#read(size, this.#spreading === NO_SPREADING ? pilotsFor(symbolCount(size)) : undefined);
  }

  payload(size: PartSize): Waiting<Iterable<Soft>> {
    return this.#read(size);
  }

  positionOf(sample: number): number {
    return this.#lock.positionOf(sample - LEAD_SAMPLES);
  }

  measures(): Measures {
    const { noise } = this.#tracker;
    return {
      snr: 0.5 / noise,
      evm: noise / this.#spreading.perSymbol,
      offset: this.#lock.offset,
      symbols: this.#symbols,
    };
  }

  *#read(size: PartSize, pilots?: Iq): Waiting<Iterable<Soft>> {
    const points = constellation(size.symbols);
    const decide: Decide = (heard, first) => {
      const { nearest } = points.decide(heard);
      for (let at = 0; pilots && at < nearest.re.length; at++) {
        if (!isPilot(first + at)) continue;
        nearest.re[at] = pilots.re[(first + at) / (PILOT_RUN + 1)];
        nearest.im[at] = pilots.im[(first + at) / (PILOT_RUN + 1)];
      }
      return nearest;
    };
    const first = this.#tracker.heard.re.length;
    this.#symbols = yield* this.#tracker.read(symbolCount(size) + (pilots?.re.length ?? 0), this.#spreading, decide);
    const softBits = (symbols: Iq): Soft => {
      const { soft } = points.decide(partOf(symbols, first));
      return pilots ? soft.filter((_, bit) => !isPilot(Math.floor(bit / points.bits))) : soft;
    };
    // Despreading has already rejected the echoes.
    return this.#spreading === NO_SPREADING
      ? readings(this.#tracker, first, decide, softBits)
      : [softBits(this.#tracker.heard)];
  }
}

export function singleCarrierDemodulator(profile: Profile): Demodulator {
  const waveform = partOf(singleCarrierSignal(), LEAD_SAMPLES, LEAD_SAMPLES + 2 * PREAMBLE_SYMBOLS.re.length);
  const preamble = new Preamble(profile, waveform, LOW_PASS);
  const keying = { ...KEYING, oneAxis: profile.frame.kind === 'spread', stride: strideAt(basebandRate(profile)) };
  const spreading = profile.frame.kind === 'spread' ? { chips: CHIPS, perSymbol: CHIPS.re.length } : NO_SPREADING;
  return {
    lowPass: LOW_PASS,
    preamble,
    *open(band, start) {
      const lock = yield* Lock.onto(profile, preamble, band, start);
      return lock && new SingleCarrierReader(lock, keying, spreading);
    },
  };
}
