// A coarse spectrogram of the channel, for finding signals whose time and tuning are not yet known.
import { getOrMake } from '../../core/maps.ts';
import type { Tone } from '../../dsp/score.ts';
import { type Baseband, CENTER_HZ } from './baseband.ts';

type Four = readonly [number, number, number, number];

interface ToneMapKernel {
  sumCells(
    out: number,
    i: number,
    q: number,
    from: number,
    cellSamples: number,
    count: number,
    steps: number,
    table: number,
    bins: number,
  ): void;
  listPeaks(
    out: number,
    ...rest: [...Four, first: number, end: number, bins: number, floors: number, hops: number]
  ): number;
  shareCells(out: number, cells: number, count: number, span: number, bins: number, scale: number): void;
}

export const HOP_MS = 2.5;
export const BIN_HZ = 50;
export const BINS = 40;
const LOWEST_HZ = 650;
/** Signals are received up to this far from their nominal pitch. */
export const REACH_HZ = 500;
/** Hops that a map has before and after the stretch that it was made for. */
const CONTEXT_HOPS = 24;

export const binOf = (hz: number): number => Math.round((hz - LOWEST_HZ) / BIN_HZ);

/** A row of BINS values for each hop: each pitch's share of the power, which is near 1 for a pure tone. */
export interface ToneMap {
  /** The time at the middle of row 0. */
  readonly firstMs: number;
  /** Over 5 ms. */
  readonly short: Float32Array;
  /** Over 10 ms. */
  readonly long: Float32Array;
  /**
   * The places, context aside, where the sum of the shares at four offsets is the highest within `hops` and one bin, and
   * the mean of the first two reaches its bin's floor.
   */
  peaks(shares: Float32Array, offsets: Four, floors: Float32Array, hops: number): Int32Array;
}

/** A floor for each bin, by how many hertz it lies from a pitch. The outermost have no neighbour, and are left out. */
export const floorsAround = (hz: number, floorAt: (distanceHz: number) => number): Float32Array =>
  Float32Array.from({ length: BINS }, (_, bin) =>
    bin === 0 || bin === BINS - 1 ? Infinity : floorAt(Math.abs(bin - binOf(hz)) * BIN_HZ),
  );

export class ToneMapper {
  readonly #baseband: Baseband;
  readonly #stepsAt: number;
  readonly #tableAt: number;

  constructor(baseband: Baseband) {
    const { kernel, rate } = baseband;
    const pitches = Array.from({ length: BINS }, (_, bin) => (LOWEST_HZ + bin * BIN_HZ - CENTER_HZ) / rate);
    const table = Array.from({ length: Math.ceil((HOP_MS * rate) / 1000) + 1 }, (_, sample) =>
      [Math.cos, Math.sin].flatMap((part) => pitches.map((pitch) => part(2 * Math.PI * pitch * sample))),
    );
    this.#baseband = baseband;
    this.#stepsAt = kernel.put(Int32Array.from(pitches, (pitch) => Math.round(pitch * 2 ** 32)));
    this.#tableAt = kernel.put(Float32Array.from(table.flat()));
  }

  /** The map lies in the baseband's kernel, and lasts until something else allocates there. */
  map(fromMs: number, lengthMs: number): ToneMap {
    const { kernel, rate, iAt, qAt } = this.#baseband;
    const { sumCells, shareCells, listPeaks } = kernel.functions<ToneMapKernel>();
    const hops = Math.ceil(lengthMs / HOP_MS) + 2 * CONTEXT_HOPS;
    const firstMs = fromMs - CONTEXT_HOPS * HOP_MS;
    const cellBytes = 2 * BINS * 4;
    return kernel.scoped(() => {
      const cells = kernel.alloc((hops + 3) * cellBytes);
      const [short, long] = [kernel.alloc(hops * BINS * 4), kernel.alloc(hops * BINS * 4)];
      const [places, floorsAt] = [kernel.alloc(hops * BINS * 4), kernel.alloc(BINS * 4)];
      const from = this.#baseband.position(firstMs - 2 * HOP_MS);
      sumCells(cells, iAt, qAt, from, (HOP_MS * rate) / 1000, hops + 3, this.#stepsAt, this.#tableAt, BINS);
      // A tone spreads over the reciprocal of its window, which is several bins.
      shareCells(short, cells + cellBytes, hops, 2, BINS, 1000 / (2 * HOP_MS) / BIN_HZ);
      shareCells(long, cells, hops, 4, BINS, 1000 / (4 * HOP_MS) / BIN_HZ);
      const peaks: ToneMap['peaks'] = ({ byteOffset }, offsets, floors, reachHops) => {
        const [a, b, c, d] = offsets.map((offset) => byteOffset + offset * 4);
        const [first, end] = [CONTEXT_HOPS * BINS, (hops - CONTEXT_HOPS) * BINS];
        kernel.f32(floorsAt, BINS).set(floors);
        const count = listPeaks(places, a, b, c, d, first, end, BINS, floorsAt, reachHops);
        return new Int32Array(kernel.buffer, places, count);
      };
      return { firstMs, short: kernel.f32(short, hops * BINS), long: kernel.f32(long, hops * BINS), peaks };
    });
  }
}

/** Something heard at a time, so far from its nominal pitch. */
export interface Sighting {
  readonly ms: number;
  readonly offsetHz: number;
  readonly share: number;
}

/** What lies at a place in a map, beside its nominal pitch. */
export const sightingAt = (firstMs: number, at: number, hz: number, share: number): Sighting => ({
  ms: firstMs + Math.floor(at / BINS) * HOP_MS,
  offsetHz: ((at % BINS) - binOf(hz)) * BIN_HZ,
  share,
});

const LEAST_STEADY_SHARE = 0.18;
/** From an edge to the middles of the 10 ms windows on one side of it. */
const EDGE_WINDOWS = [2 * BINS, 6 * BINS];
const EDGE_FLOORS = new Map<number, Float32Array>();

/** The moments at which one steady tone gives way to another. Each must last 20 ms. */
export function findEdges({ firstMs, long, peaks }: ToneMap, before: Tone, after: Tone): Sighting[] {
  const [near, far] = EDGE_WINDOWS;
  const fall = binOf(before.hz) - binOf(after.hz);
  const edges: Sighting[] = [];
  const floors = getOrMake(EDGE_FLOORS, after.hz, () =>
    floorsAround(after.hz, (hz) => (hz <= REACH_HZ ? LEAST_STEADY_SHARE : Infinity)),
  );
  // Both sides are summed, since the smaller alone has a flat top.
  for (const at of peaks(long, [near, far, fall - near, fall - far], floors, 4)) {
    const share = Math.min(long[at + near] + long[at + far], long[at + fall - near] + long[at + fall - far]) / 2;
    if (share >= LEAST_STEADY_SHARE) edges.push(sightingAt(firstMs, at, after.hz, share));
  }
  return edges;
}
