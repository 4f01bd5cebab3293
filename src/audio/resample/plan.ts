// Chooses how to resample at a steady ratio. A long filter is cheapest by FFT, which only doubles a rate or divides
// it by a small even number, so a short polyphase filter goes the rest of the way, at the higher rate.

import type { Planes, Span } from '../samples/planes.ts';
import type { SamplesType } from '../samples/samples.ts';
import { dividesBy, FftStage } from './fft-stage.ts';
import { droopOf, HOLD, type Impulse, LINEAR, sharpFilter, shortFilter } from './impulse.ts';
import { PIECE_FRAMES, Polyphase } from './polyphase.ts';
import { type Band, bandOf, type Filtering } from './quality.ts';
import type { Fraction } from './ratio.ts';
import type { Workspace } from './workspace.ts';

export interface Plan {
  /** What it calculates in. */
  readonly type: SamplesType;
  /** The most frames that one call of the maker should be asked for. */
  readonly pieceFrames: number;
  /** The outputs that are made together with this one. Tiles are fixed, so that no rounding depends on chunking. */
  tileOf?(frame: number): Span;
  inputOf(span: Span): Span;
  /** Gives a function that makes a span, which lies within one tile. */
  maker(space: Workspace): (span: Span) => Planes;
}

/** Up to this, filtering directly is faster than two stages. */
const MAX_DIRECT_TAPS = 48;

/** The rounding of float sums is about so far down: less for a long sum. */
const FLOAT_FLOOR = { db: 140, longSumDb: 125, longSumTaps: 256 };

export function typeFor(band: Band | undefined, { taps }: Impulse): SamplesType {
  const floorDb = taps > FLOAT_FLOOR.longSumTaps ? FLOAT_FLOOR.longSumDb : FLOAT_FLOOR.db;
  return band && band.attenuationDb <= floorDb ? Float32Array : Float64Array;
}

/** The filter that does the whole job in one stage. */
export function directFilter(filtering: Filtering, ratio: number): Impulse {
  const band = bandOf(filtering);
  if (band) return sharpFilter(band, Math.min(1, ratio) / 2);
  return filtering.quality === 'hold' ? HOLD : LINEAR;
}

const copying = (type: SamplesType): Plan => ({
  type,
  pieceFrames: PIECE_FRAMES,
  inputOf: (span) => span,
  maker: (space) => (span) => space.load(span),
});

const directly = (polyphase: Polyphase, type: SamplesType): Plan => ({
  type,
  pieceFrames: polyphase.pieceFrames,
  inputOf: (span) => polyphase.inputOf(span),
  maker: (space) => polyphase.maker(space),
});

function doublingFirst(band: Band, overall: Fraction): Plan {
  const polyphase = new Polyphase(shortFilter(band, 1 / 4), overall.halved());
  const { ratio, impulse } = polyphase;
  const type = typeFor(band, impulse);
  const droop = overall.value === 2 ? undefined : droopOf(impulse, 1 / 4);
  const stage = new FftStage('double', sharpFilter(band, 1 / 2), type, droop);
  // Batches overlap by the short filter's length, so that each output needs only one.
  const hop = stage.batchFrames - impulse.taps / 2;
  const batchOf = (frame: number): number => Math.floor(ratio.timeOf(frame).whole / (2 * hop));
  const startFor = (frame: number): number => batchOf(frame) * hop - impulse.taps / 4;
  return {
    type,
    pieceFrames: 4 * PIECE_FRAMES,
    tileOf: (frame) => ({
      first: ratio.firstFrom(2 * hop * batchOf(frame)),
      end: ratio.firstFrom(2 * hop * (batchOf(frame) + 1)),
    }),
    inputOf: ({ first, end }) => ({
      first: stage.inputOf(startFor(first)).first,
      end: stage.inputOf(startFor(end - 1)).end,
    }),
    maker(space) {
      const double = stage.prepare(space);
      const filter = polyphase.prepare(space);
      return (span) => {
        const start = startFor(span.first);
        const doubled = double(space.load(stage.inputOf(start)), start);
        if (!droop) return doubled;
        const out = space.planes(span);
        filter(doubled, span, out);
        return out;
      };
    },
  };
}

function dividingLast(band: Band, ratio: Fraction): Plan {
  const sharp = sharpFilter(band, 1 / 2);
  const short = shortFilter(band, ratio.value / 2);
  const type = typeFor(band, short);
  const isWhole = ratio.up === 1n && dividesBy(Number(ratio.down), sharp);
  const firstStage = isWhole ? copying(type) : directly(new Polyphase(short, ratio.doubled()), type);
  const stage = isWhole
    ? new FftStage({ divideBy: Number(ratio.down) }, sharp, type)
    : new FftStage({ divideBy: 2 }, sharp, type, droopOf(short, ratio.value / 2));
  const startFor = (frame: number): number => frame - (frame % stage.batchFrames);
  return {
    type,
    pieceFrames: stage.batchFrames,
    tileOf: (frame) => ({ first: startFor(frame), end: startFor(frame) + stage.batchFrames }),
    inputOf: ({ first, end }) =>
      firstStage.inputOf({ first: stage.inputOf(startFor(first)).first, end: stage.inputOf(startFor(end - 1)).end }),
    maker(space) {
      const make = firstStage.maker(space);
      const divide = stage.prepare(space);
      return ({ first }) => divide(make(stage.inputOf(startFor(first))), startFor(first));
    },
  };
}

/** Ratio 1 is a copy, unless a bandwidth is asked for. */
export const isCopy = (ratio: number, { bandwidth }: Filtering): boolean => ratio === 1 && bandwidth === undefined;

/** A copy is made in `copyType`. A filter has the type that its depth needs. */
export function planFor(ratio: Fraction, filtering: Filtering, copyType: SamplesType = Float64Array): Plan {
  if (isCopy(ratio.value, filtering)) return copying(copyType);
  const band = bandOf(filtering);
  const direct = new Polyphase(directFilter(filtering, ratio.value), ratio);
  const short = direct.phases !== undefined && direct.impulse.taps <= MAX_DIRECT_TAPS;
  if (!band || short || filtering.lowLatency) return directly(direct, typeFor(band, direct.impulse));
  return ratio.value >= 1 ? doublingFirst(band, ratio) : dividingLast(band, ratio);
}
