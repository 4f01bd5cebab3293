// GMSK is received coherently. Turned back a quarter cycle a bit, it is a train of symbols of +1 and -1, and a bit
// is 1 where a symbol equals the one before.
import { type Iq, iqOf, partOf, zeroIq } from '../../dsp/iq.ts';
import { pulseFilter } from '../../dsp/passband.ts';
import { type Soft, toSoft } from '../coding/bits.ts';
import { GMSK_PREAMBLE, gmskSignal } from '../frames/gmsk.ts';
import type { PartSize } from '../frames/modulator.ts';
import { basebandRate, type Profile } from '../profile.ts';
import type { Waiting } from './band.ts';
import type { Demodulator } from './demodulator.ts';
import { readings } from './echo.ts';
import { Lock } from './lock.ts';
import { Preamble } from './preamble.ts';
import { type Keying, type Spreading, SymbolTracker, strideAt } from './symbol-tracker.ts';

const LOW_PASS = { cutoff: 0.38, halfWidth: 4 };

/** The bell that a symbol makes, in samples. */
const BELL = { deviation: 1.05, gain: 0.52 };

const KEYING: Omit<Keying, 'stride'> = {
  filter: pulseFilter((time) => BELL.gain * Math.exp(-0.5 * (time / BELL.deviation) ** 2), 3.9, 32),
  firstChip: 6.5,
  timingSlope: 0.65,
  oneAxis: true,
};

// biome-ignore format: one line
const QUARTER_TURNS: Spreading = { chips: iqOf([[0, 1], [-1, 0], [0, -1], [1, 0]]), perSymbol: 1 };

const PREAMBLE_SYMBOLS = zeroIq(GMSK_PREAMBLE.length);
for (const [at, bit] of GMSK_PREAMBLE.entries())
  PREAMBLE_SYMBOLS.re[at] = (PREAMBLE_SYMBOLS.re[at - 1] ?? 1) * (2 * bit - 1);

function signsOf({ re }: Iq): Iq {
  const signs = zeroIq(re.length);
  for (let at = 0; at < re.length; at++) signs.re[at] = 2 * Number(re[at] >= 0) - 1;
  return signs;
}

/** A bit is as sure as the less sure of its two symbols. */
function softBits({ re }: Iq, first: number): Soft {
  const soft = new Int8Array(re.length - first);
  for (let at = first; at < re.length; at++) {
    soft[at - first] = toSoft((Math.abs(re[at] + re[at - 1]) - Math.abs(re[at] - re[at - 1])) / 2);
  }
  return soft;
}

export function gmskDemodulator(profile: Profile): Demodulator {
  const preamble = new Preamble(profile, gmskSignal(GMSK_PREAMBLE), LOW_PASS);
  const keying = { ...KEYING, stride: strideAt(basebandRate(profile)) };
  return {
    lowPass: LOW_PASS,
    preamble,
    *open(band, start) {
      const lock = yield* Lock.onto(profile, preamble, band, start);
      if (!lock) return undefined;
      const tracker = new SymbolTracker(lock, keying);
      let symbols = yield* tracker.read(GMSK_PREAMBLE.length, QUARTER_TURNS, ({ re }, first) =>
        partOf(PREAMBLE_SYMBOLS, first, first + re.length),
      );
      function* readPart({ length }: PartSize): Waiting<Iterable<Soft>> {
        const first = tracker.heard.re.length;
        symbols = yield* tracker.read(8 * length, QUARTER_TURNS, signsOf);
        return readings(tracker, first, signsOf, (heard) => softBits(heard, first));
      }
      return {
        certain: lock.certain,
        amplitude: lock.fit.amplitude,
        header: readPart,
        payload: readPart,
        positionOf: (sample) => lock.positionOf(sample),
        measures: () => ({ snr: 0.5 / tracker.noise, evm: tracker.noise / 2, offset: lock.offset, symbols }),
      };
    },
  };
}
