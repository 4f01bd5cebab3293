import { type Kernel, threadKernel } from '../../dsp/kernel.ts';
import { type Color, PALETTE_SIZE, shownAs } from '../color.ts';
import { TILE_PIXELS, type Tile } from '../geometry.ts';
import { has, type IndexSet } from '../index-set.ts';
import { FLATS } from './flats.ts';
import { packRgb } from './sheet.ts';

interface MatchKernel {
  nearestIndices(out: number, tile: number, palette: number, allowed: number): number;
  errorsBySet(out: number, tile: number, palette: number, halves: number, count: number, table: number): void;
  errorOfIndices(indices: number, table: number): number;
}

/** All 16 entries, and those that the picture may be drawn with. */
export interface PicturePalette {
  readonly colors: readonly Color[];
  readonly usable: IndexSet;
}

/** A way to draw a tile. Errors are squared, and summed over pixels and channels. */
export interface Rendering {
  /** The indices that it draws with. Empty when the tile is left as it is shown. */
  readonly set: IndexSet;
  readonly error: number;
}

/** An error this large means that a kept pixel changed, or that an entry was used that may not be. */
export const FORBIDDEN_ERROR = 2 ** 24;

const HALVES = Uint16Array.from(FLATS.flatMap(({ halves }) => halves));

/** Measures tiles of a sheet against one palette, in the SIMD kernel. */
export class Matcher {
  readonly #functions: MatchKernel;
  readonly #palette: number;
  readonly #halves: number;
  readonly #table: number;
  // Views of the kernel's memory, whose offsets are their addresses.
  readonly #pixels: Uint32Array;
  readonly #indices: Tile;
  readonly #errors: Int32Array;

  constructor(kernel: Kernel, { colors, usable }: PicturePalette) {
    const entry = (index: number): number => (has(usable, index) ? packRgb(shownAs(colors[index])) : -1);
    this.#functions = kernel.functions<MatchKernel>();
    this.#palette = kernel.put(Int32Array.from({ length: PALETTE_SIZE }, (_, index) => entry(index)));
    this.#halves = kernel.put(HALVES);
    this.#table = kernel.alloc(FLATS.length * TILE_PIXELS * 4);
    const [pixels, indices, errors] = [TILE_PIXELS * 4, TILE_PIXELS, FLATS.length * 4].map((size) =>
      kernel.alloc(size),
    );
    this.#pixels = new Uint32Array(kernel.buffer, pixels, TILE_PIXELS);
    this.#indices = kernel.u8(indices, TILE_PIXELS);
    this.#errors = new Int32Array(kernel.buffer, errors, FLATS.length);
  }

  /** Writes each pixel's nearest index in `allowed`, and returns the error. */
  nearest(pixels: Uint32Array, allowed: IndexSet, into: Tile): number {
    this.#pixels.set(pixels);
    const error = this.#functions.nearestIndices(
      this.#indices.byteOffset,
      this.#pixels.byteOffset,
      this.#palette,
      allowed,
    );
    into.set(this.#indices);
    return error;
  }

  /** The best rendering for each number of packets, from 0 to 4. Without `shown`, the tile cannot be left as it is. */
  renderings(pixels: Uint32Array, shown: Tile | undefined): Rendering[] {
    const errors = this.#errors;
    this.#pixels.set(pixels);
    this.#functions.errorsBySet(
      errors.byteOffset,
      this.#pixels.byteOffset,
      this.#palette,
      this.#halves,
      FLATS.length,
      this.#table,
    );
    const best: Rendering[] = [{ set: 0, error: shown ? this.#errorOf(shown) : Infinity }];
    for (let flat = 0; flat < FLATS.length; flat++) {
      const { set, packets } = FLATS[flat];
      if (packets === best.length || errors[flat] < best[packets].error) best[packets] = { set, error: errors[flat] };
    }
    return best;
  }

  #errorOf(indices: Tile): number {
    this.#indices.set(indices);
    return this.#functions.errorOfIndices(this.#indices.byteOffset, this.#table);
  }
}

export function withMatcher<Result>(palette: PicturePalette, work: (matcher: Matcher) => Result): Result {
  const kernel = threadKernel();
  return kernel.scoped(() => work(new Matcher(kernel, palette)));
}
