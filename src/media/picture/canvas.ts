import type { Rgb } from '../../core/color.ts';
import type { DrawnLine } from '../../core/typesetter.ts';
import type { Pixels, Size } from './pixels.ts';

/** Whole pixels. It may reach outside the canvas. */
export interface Box extends Size {
  readonly left: number;
  readonly top: number;
}

/** A line of text, and where its box begins. */
export interface PlacedLine {
  readonly ink: DrawnLine;
  readonly left: number;
  readonly top: number;
}

/** A copy of an RGB frame to draw on, with square pixels: each double-height row is two. */
export class Canvas implements Size {
  readonly width: number;
  readonly height: number;
  readonly #rowHeight: number;
  readonly #rgb: Uint8ClampedArray;

  constructor({ width, height, data }: Pixels, rowHeight: number) {
    this.width = width;
    this.height = height * rowHeight;
    this.#rowHeight = rowHeight;
    this.#rgb = new Uint8ClampedArray(width * this.height * 3);
    for (let y = 0; y < this.height; y++) {
      const from = Math.floor(y / rowHeight) * width * 3;
      this.#rgb.set(data.subarray(from, from + width * 3), y * width * 3);
    }
  }

  /** Give or take the pixel that rounding may add. */
  holds({ left, top, width, height }: Box): boolean {
    return Math.max(-left, -top, left + width - this.width, top + height - this.height) <= 1;
  }

  /** A gradient from `first` in the box's top row to `last` in its bottom one. */
  fill(box: Box, first: Rgb, last: Rgb, opacity: number): void {
    this.#eachRow(box, (row, _from, at, count) => {
      const share = row / Math.max(1, box.height - 1);
      const [r, g, b] = (['r', 'g', 'b'] as const).map((name) => first[name] + (last[name] - first[name]) * share);
      for (let x = 0; x < count; x++) this.#blend(at + 3 * x, r, g, b, opacity);
    });
  }

  /** `rgba` has the box's size. */
  paste(box: Box, rgba: Uint8Array): void {
    this.#eachRow(box, (_row, from, at, count) => {
      for (let x = 0, pixel = 4 * from; x < count; x++, pixel += 4)
        this.#blend(at + 3 * x, rgba[pixel], rgba[pixel + 1], rgba[pixel + 2], rgba[pixel + 3] / 255);
    });
  }

  /** All outlines go first, so that none covers a letter of the line above. */
  write(lines: readonly PlacedLine[], color: Rgb, outline: Rgb | undefined): void {
    if (outline) for (const line of lines) this.#stencil(inkBox(line), line.ink.outline, outline);
    for (const line of lines) this.#stencil(inkBox(line), line.ink.fill, color);
  }

  toFrame(): Pixels {
    const { width } = this;
    const [height, stride] = [this.height / this.#rowHeight, width * 3];
    const data = new Uint8Array(height * stride);
    for (let y = 0; y < height; y++) {
      const [upper, lower] = [y * this.#rowHeight * stride, ((y + 1) * this.#rowHeight - 1) * stride];
      for (let at = 0; at < stride; at++)
        data[y * stride + at] = (this.#rgb[upper + at] + this.#rgb[lower + at] + 1) >> 1;
    }
    return { width, height, channels: 3, data };
  }

  #stencil(box: Box, coverage: Uint8Array, { r, g, b }: Rgb): void {
    this.#eachRow(box, (_row, from, at, count) => {
      for (let x = 0; x < count; x++) this.#blend(at + 3 * x, r, g, b, coverage[from + x] / 255);
    });
  }

  /** The part of each row that is on the canvas: `from` counts the box's pixels, and `at` the canvas's bytes. */
  #eachRow(box: Box, paint: (row: number, from: number, at: number, count: number) => void): void {
    const [left, right] = [Math.max(0, box.left), Math.min(this.width, box.left + box.width)];
    for (let y = Math.max(0, box.top); y < Math.min(this.height, box.top + box.height); y++) {
      const row = y - box.top;
      paint(row, row * box.width + left - box.left, (y * this.width + left) * 3, right - left);
    }
  }

  #blend(at: number, r: number, g: number, b: number, opacity: number): void {
    const rgb = this.#rgb;
    rgb[at] += (r - rgb[at]) * opacity;
    rgb[at + 1] += (g - rgb[at + 1]) * opacity;
    rgb[at + 2] += (b - rgb[at + 2]) * opacity;
  }
}

export const inkBox = ({ ink, left, top }: PlacedLine): Box => ({
  left: left + ink.left,
  top: top + ink.top,
  width: ink.width,
  height: ink.height,
});
