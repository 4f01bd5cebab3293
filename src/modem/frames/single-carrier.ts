// Frames of one carrier and two samples a symbol: plain ("flex"), or with every bit spread over 64 chips.
import { copyIq, type Iq, iqOf, joinIq, partOf, zeroIq } from '../../dsp/iq.ts';
import { interpolate, pulseFilter } from '../../dsp/passband.ts';
import { splitBits } from '../coding/bits.ts';
import { constellation } from '../constellations.ts';
import { rootKaiser } from '../pulses.ts';
import { bitsOfSequence, type Sequence, standardSequence } from '../sequences.ts';
import { type Modulator, type Part, type PartSize, soften } from './modulator.ts';

export const SYMBOL_DELAY = 7;
export const SYMBOL_PULSE = rootKaiser({ interpolation: 2, delay: SYMBOL_DELAY, excess: 0.25 }, 0.7961974);
const SHAPING = pulseFilter(SYMBOL_PULSE, SYMBOL_DELAY, 2);
const TAIL_SYMBOLS = 2 * SYMBOL_DELAY;
const BAND = [-0.275, 0.275] as const;

function cornersOf(sequence: Sequence): Iq {
  const parts = [...bitsOfSequence(sequence, 128)].map((bit) => (2 * bit - 1) * Math.SQRT1_2);
  return iqOf(Array.from({ length: 64 }, (_, at) => [parts[2 * at], parts[2 * at + 1]]));
}

export const PREAMBLE_SYMBOLS = cornersOf(standardSequence(7));
export const CHIPS = cornersOf({ width: 7, mask: 0x65, start: 0x65 });

/** A pilot goes before each run of so many header symbols. */
export const PILOT_RUN = 15;

export const symbolCount = ({ length, symbols }: PartSize): number =>
  Math.ceil((8 * length) / constellation(symbols).bits);

export function pilotsFor(headerSymbols: number): Iq {
  const count = Math.ceil(headerSymbols / PILOT_RUN);
  const bits = bitsOfSequence(standardSequence(Math.max(2, Math.ceil(Math.log2(count)))), 2 * count);
  const angles = Array.from({ length: count }, (_, at) => (Math.PI / 2) * (0.5 + 2 * bits[2 * at] + bits[2 * at + 1]));
  return iqOf(angles.map((angle) => [Math.cos(angle), Math.sin(angle)]));
}

function pointsOf({ bytes, symbols }: Part): Iq {
  const points = constellation(symbols);
  return points.map(splitBits(bytes, points.bits));
}

function withPilots(header: Iq): Iq {
  const pilots = pilotsFor(header.re.length);
  return joinIq(
    [...pilots.re.keys()].flatMap((run) => [
      partOf(pilots, run, run + 1),
      partOf(header, run * PILOT_RUN, (run + 1) * PILOT_RUN),
    ]),
  );
}

function spread({ bytes }: Part): Iq {
  const inverted = { re: CHIPS.re.map((part) => -part), im: CHIPS.im.map((part) => -part) };
  const chips = zeroIq(8 * bytes.length * CHIPS.re.length);
  for (const [at, bit] of splitBits(bytes, 1).entries()) copyIq(bit ? inverted : CHIPS, chips, at * CHIPS.re.length);
  return chips;
}

const lengthFor = (symbols: number): number => 2 * (PREAMBLE_SYMBOLS.re.length + symbols + TAIL_SYMBOLS);

/** The preamble, these symbols and the tail, shaped. */
export function singleCarrierSignal(...parts: Iq[]): Iq {
  const symbols = joinIq([PREAMBLE_SYMBOLS, ...parts]);
  const positions = { first: -SYMBOL_DELAY, step: 0.5, count: 2 * (symbols.re.length + TAIL_SYMBOLS) };
  return joinIq([interpolate(symbols, SHAPING, positions, { cycles: 0, cyclesPerSample: 0 })]);
}

export const FLEX: Modulator = {
  band: BAND,
  frameLength: (header, payload) =>
    lengthFor(symbolCount(header) + Math.ceil(symbolCount(header) / PILOT_RUN) + symbolCount(payload)),
  modulate: (header, payload) => singleCarrierSignal(withPilots(pointsOf(header)), pointsOf(payload)),
};

export const SPREAD: Modulator = {
  band: BAND,
  frameLength: (header, payload) => lengthFor(8 * (header.length + payload.length) * CHIPS.re.length),
  modulate(header, payload) {
    const signal = singleCarrierSignal(spread(header), spread(payload));
    soften(signal, 0, 12, 28, 2);
    return signal;
  },
};
