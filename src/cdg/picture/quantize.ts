// k-means on the 12-bit grid, around centres that cannot move. Plain k-means ends in the first dip that it finds, so
// the search then keeps moving one centre to where the error is, and keeps each move that helps.
import type { Rgb } from '../../core/color.ts';
import { type Kernel, threadKernel } from '../../dsp/kernel.ts';
import { type Color, colorOf, LEVEL_STEP, PALETTE_SIZE, shownAs } from '../color.ts';
import type { Bin } from './histogram.ts';
import { repeatableRandom } from './random.ts';

interface ClusterKernel {
  gatherClusters(sums: number, errors: number, points: number, blocks: number, centres: number, count: number): number;
}

const MOVES = 120;
/** Each move is judged after so many rounds off the grid, where centres can creep, and then so many on it. */
const FREE_ROUNDS = 3;
const GRID_ROUNDS = 2;
const FIRST_FREE_ROUNDS = 16;

/** In the layout that `gatherClusters` reads. */
function blocksOf(bins: readonly Bin[]): Float32Array {
  const blocks = new Float32Array(Math.ceil(bins.length / 4) * 32);
  for (const [number, { r, g, b, weight }] of bins.entries()) {
    const start = (number >> 2) * 32;
    const lane = number & 3;
    for (const [row, value] of [r, g, b, weight].entries()) blocks[start + row * 4 + lane] = value;
    blocks.set([r * weight, g * weight, b * weight, weight], start + 16 + lane * 4);
  }
  return blocks;
}

class Clusters {
  /** Four floats for each; the fixed ones come first. */
  readonly centres: Float32Array;
  error = Infinity;
  readonly #bins: readonly Bin[];
  readonly #fixed: number;
  readonly #sums: Float32Array;
  readonly #errors: Float32Array;
  readonly #gather: () => number;
  #count: number;

  constructor(kernel: Kernel, bins: readonly Bin[], fixed: readonly Color[]) {
    const blocks = Math.ceil(bins.length / 4);
    const points = kernel.put(blocksOf(bins));
    const [centres, sums, errors] = [PALETTE_SIZE, PALETTE_SIZE, blocks].map((vectors) => kernel.alloc(vectors * 16));
    const { gatherClusters } = kernel.functions<ClusterKernel>();
    this.#gather = () => gatherClusters(sums, errors, points, blocks, centres, this.#count);
    this.centres = kernel.f32(centres, PALETTE_SIZE * 4);
    this.#sums = kernel.f32(sums, PALETTE_SIZE * 4);
    this.#errors = kernel.f32(errors, bins.length);
    this.#bins = bins;
    this.#fixed = this.#count = fixed.length;
    for (const [cluster, color] of fixed.entries()) this.place(cluster, shownAs(color));
  }

  place(cluster: number, { r, g, b }: Rgb): void {
    this.centres.set([r, g, b], cluster * 4);
    this.#count = Math.max(this.#count, cluster + 1);
  }

  measure(): void {
    this.error = this.#gather();
  }

  /** A bin, chosen with a chance in proportion to its error when that was last measured. */
  pickBin(chance: number): Bin {
    let left = chance * this.error;
    let at = 0;
    for (; at < this.#bins.length - 1 && left >= this.#errors[at]; at++) left -= this.#errors[at];
    return this.#bins[at];
  }

  /** Lloyd's rounds. They leave the centres on the grid, and measured. */
  settle(freeRounds: number): void {
    for (let round = 0; round < freeRounds + GRID_ROUNDS; round++) {
      this.measure();
      for (let at = this.#fixed * 4; at < this.#count * 4; at += 4) {
        const weight = this.#sums[at + 3];
        for (let channel = at; channel < at + 3; channel++) {
          const mean = weight > 0 ? this.#sums[channel] / weight : this.centres[channel];
          this.centres[channel] = round < freeRounds ? mean : Math.round(mean / LEVEL_STEP) * LEVEL_STEP;
        }
      }
    }
    this.measure();
  }

  /** Those that can move, and are the nearest to some bin. */
  colors(): Color[] {
    const colors: Color[] = [];
    for (let cluster = this.#fixed; cluster < this.#count; cluster++) {
      const [r, g, b] = this.centres.subarray(cluster * 4);
      if (this.#sums[cluster * 4 + 3] > 0) colors.push(colorOf({ r, g, b }));
    }
    return colors;
  }
}

function search(clusters: Clusters, bins: readonly Bin[], fixed: number, count: number): Color[] {
  const random = repeatableRandom();
  for (let cluster = fixed; cluster < fixed + count; cluster++) {
    if (cluster > 0) clusters.measure();
    clusters.place(cluster, cluster > 0 ? clusters.pickBin(random()) : bins[0]);
  }
  clusters.settle(FIRST_FREE_ROUNDS);
  for (let move = 0; move < MOVES && clusters.error > 0; move++) {
    const { error } = clusters;
    const before = clusters.centres.slice();
    clusters.place(fixed + (move % count), clusters.pickBin(random()));
    clusters.settle(FREE_ROUNDS);
    if (clusters.error < error) continue;
    clusters.centres.set(before);
    clusters.measure();
  }
  return clusters.colors();
}

/** At most `count` colours which, beside the `fixed` ones, show the bins with the least squared error. */
export function quantize(bins: readonly Bin[], fixed: readonly Color[], count: number): Color[] {
  const lacking = new Set(bins.map(colorOf));
  for (const color of fixed) lacking.delete(color);
  if (lacking.size <= count) return [...lacking];
  if (count === 0) return [];
  const kernel = threadKernel();
  return kernel.scoped(() => search(new Clusters(kernel, bins, fixed), bins, fixed.length, count));
}
