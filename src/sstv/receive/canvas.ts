import { denoise } from '../../dsp/denoise.ts';
import { threadKernel } from '../../dsp/kernel.ts';
import { best, clamp } from '../../dsp/statistics.ts';
import { type ColorRange, MATRICES, type Weights } from '../color.ts';
import type { Channel } from '../mode.ts';
import { CHANNEL_HZ } from './baseband.ts';
import type { Conditions, Demodulator, Row } from './demodulator.ts';
import { type Layout, partsOf } from './layout.ts';
import { hasRange, type Rows, rangeShownBy } from './range.ts';
import { splice } from './splice.ts';
import type { Place } from './sync.ts';

interface PlaneKernel {
  blendRows(out: number, near: number, far: number, width: number): void;
  rowsToRgb(out: number, first: number, second: number, third: number, width: number, matrix: number): void;
}

/** A jump in the timing near a line: where the line's sync would end by the syncs before the jump, and by those after. */
export interface Jump {
  readonly earlyMs: number;
  readonly lateMs: number;
}

/** All that is needed to read a line. `line` counts from the top of the picture. */
export interface LineTiming extends Place, Conditions {
  /** How much the sender's clock stretches time. */
  readonly scale: number;
  /** Those that may lie in its scans before the sync, and after it. */
  readonly jumps: { readonly before?: Jump; readonly after?: Jump };
}

interface Plane extends Rows {
  /** Rows of the picture that share one of its rows. */
  readonly rowSpan: number;
  readonly impurities: number[];
  readonly doubts: Float32Array;
  /** By row; those not drawn have none. The drawn rows adjoin. */
  readonly noise: number[][];
  first: number;
}

/** The weights that give red, green and blue from three channels: the inverse of those that made them. */
function invert(rows: readonly Weights[]): number[] {
  const cofactor = (row: number, column: number): number => {
    const [a, b] = [rows[(row + 1) % 3], rows[(row + 2) % 3]];
    return a[(column + 1) % 3] * b[(column + 2) % 3] - a[(column + 2) % 3] * b[(column + 1) % 3];
  };
  const determinant = rows.reduce((sum, weights, row) => sum + weights[0] * cofactor(row, 0), 0);
  return [0, 1, 2].flatMap((primary) => {
    const weights = rows.map((_, row) => cofactor(row, primary) / determinant);
    return [...weights, -weights.reduce((sum, weight, row) => sum + weight * rows[row][3], 0)];
  });
}

const GREY = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0];
/** Colour differences that have not arrived are neutral. */
const NEUTRAL = 128;
/** Noise of less variance than this is lost in a picture's own grain. */
const INVISIBLE_NOISE = 2;

/** A picture's channels, filled line by line. */
export class Canvas {
  readonly #layout: Layout;
  readonly #demodulator: Demodulator;
  readonly #planes = new Map<Channel, Plane>();

  constructor(layout: Layout, demodulator: Demodulator) {
    const { block, width, height } = layout.mode;
    for (const part of block) {
      if (part.kind !== 'scan' || this.#planes.has(part.channel)) continue;
      const values = new Float32Array((width * height) / part.rows.length).fill(NEUTRAL);
      this.#planes.set(part.channel, {
        rowSpan: part.rows.length,
        values,
        doubts: new Float32Array(values.length),
        noise: [],
        impurities: [],
        first: Infinity,
      });
    }
    this.#layout = layout;
    this.#demodulator = demodulator;
  }

  draw({ line, ms, scale, jumps, ...conditions }: LineTiming): void {
    const { mode, cycle, rowsPerLine } = this.#layout;
    const { width, band } = mode;
    const blockTop = (line - (line % cycle.length)) * rowsPerLine;
    for (const part of partsOf(this.#layout, line)) {
      if (part.kind !== 'scan') continue;
      const plane = this.#planes.get(part.channel) as Plane;
      const row = (blockTop + part.rows[0]) / plane.rowSpan;
      const isChroma = part.channel === 'Cb' || part.channel === 'Cr';
      const scan = (syncMs: number, into: Row): number[] => {
        const startMs = syncMs + part.atMs * scale;
        return this.#demodulator.scan(band, { startMs, ms: part.ms * scale, isChroma, ...conditions }, into);
      };
      const rowOf = (all: Float32Array, y: number): Float32Array => all.subarray(y * width, (y + 1) * width);
      const own = { values: rowOf(plane.values, row), doubts: rowOf(plane.doubts, row) };
      const jump = row > plane.first ? jumps[part.atMs < 0 ? 'before' : 'after'] : undefined;
      plane.noise[row] = scan(jump?.earlyMs ?? ms, own);
      plane.impurities[row] = CHANNEL_HZ / conditions.purityHz;
      plane.first = Math.min(plane.first, row);
      if (!jump) continue;

      const late = { values: new Float32Array(width), doubts: new Float32Array(width) };
      // One of the two may have read silence, and taken it for noise.
      plane.noise[row] = best([plane.noise[row], scan(jump.lateMs, late)], ([variance]) => -variance);
      const above = [row - 1, Math.max(plane.first, row - 2)].map((y) => rowOf(plane.values, y));
      splice(own, late, above, Math.max(0, Math.round(((jump.earlyMs - jump.lateMs) * width) / part.ms)));
    }
  }

  /** Narrows the bandwidth further, in both directions, wherever the picture has less detail than noise. */
  clean(): void {
    const { width } = this.#layout.mode;
    for (const { values, doubts, noise, first } of this.#planes.values()) {
      const drawn = noise.slice(first);
      if (drawn.every((row) => Math.max(...row) < INVISIBLE_NOISE)) continue;
      denoise({ width, values: values.subarray(first * width), doubts: doubts.subarray(first * width), noise: drawn });
    }
  }

  /** The range to read the levels in. Only YCbCr has a studio range. */
  range(asked: ColorRange | 'auto'): ColorRange {
    if (![...this.#planes.keys()].some(hasRange)) return 'full';
    if (asked !== 'auto') return asked;
    const { width, band } = this.#layout.mode;
    return rangeShownBy([...this.#planes], width, band.whiteHz - band.blackHz);
  }

  /** So many rows as RGB. */
  rgb(top: number, rows: number, range: ColorRange): Uint8Array<ArrayBuffer> {
    const weights = [...this.#planes.keys()].map((channel) => MATRICES[range][channel]);
    const toRgb = Float32Array.from(weights.length === 3 ? invert(weights) : GREY);
    const kernel = threadKernel();
    const { blendRows, rowsToRgb } = kernel.functions<PlaneKernel>();
    const { width } = this.#layout.mode;
    const rowBytes = width * 4;
    return kernel.scoped(() => {
      const [out, matrix] = [kernel.alloc(rows * width * 3), kernel.put(toRgb)];
      const readers = [...this.#planes.values()].map(({ rowSpan, values, noise, first }) => {
        const from = Math.max(0, Math.floor(top / rowSpan) - 1);
        const valuesAt =
          kernel.put(values.subarray(from * width, (Math.ceil((top + rows) / rowSpan) + 1) * width)) - from * rowBytes;
        const blendAt = kernel.alloc(rowBytes);
        const addressOf = (row: number): number =>
          valuesAt + (noise.length > 0 ? clamp(row, first, noise.length - 1) : from) * rowBytes;
        return (y: number): number => {
          if (rowSpan === 1) return addressOf(y);
          blendRows(blendAt, addressOf(y >> 1), addressOf((y >> 1) + (y % 2 === 0 ? -1 : 1)), width);
          return blendAt;
        };
      });
      for (let y = top; y < top + rows; y++) {
        const [first, second = first, third = first] = readers.map((read) => read(y));
        rowsToRgb(out + (y - top) * width * 3, first, second, third, width, matrix);
      }
      return kernel.u8(out, rows * width * 3).slice();
    });
  }
}
