import { Problem } from '../../core/problem.ts';
import { task } from '../../core/task.ts';
import type { Ink, TextLine, TextStyle, Typesetter } from '../../core/typesetter.ts';
import { openTypesetter } from '../font/open.ts';
import type { Pixels, Size } from './pixels.ts';

export interface Caption {
  readonly frame: Pixels;
  readonly text: string;
  readonly position: 'top' | 'bottom';
  /** How many times as tall as wide a pixel of the frame is shown. */
  readonly rowHeight: number;
}

/** Of the frame's height. A caption starts large, and shrinks until it covers no more than its share. */
const LARGEST_SIZE = 1 / 9;
const SMALLEST_SIZE = 1 / 20;
const SHARE = 1 / 3;
/** Smaller letters do not survive the air. */
const LEGIBLE_PX = 10;

interface Layout {
  readonly style: TextStyle;
  readonly lines: readonly TextLine[];
  readonly lineHeight: number;
}

const marginOf = ({ width }: Size): number => Math.round(width / 80);

function layOut(typesetter: Typesetter, text: string, shown: Size): Layout {
  const margin = marginOf(shown);
  const smallest = Math.max(LEGIBLE_PX, Math.round(shown.height * SMALLEST_SIZE));
  for (let size = Math.round(shown.height * LARGEST_SIZE); ; size = Math.max(smallest, Math.floor(size * 0.9))) {
    const style = { size, outlinePx: Math.ceil(size / 16) };
    const lines = typesetter.wrap(text, style, { width: shown.width - 2 * margin, balance: true });
    const lineHeight = typesetter.lineHeight(style);
    const height = lines.length * lineHeight;
    if (height <= (size === smallest ? shown.height - 2 * margin : shown.height * SHARE))
      return { style, lines, lineHeight };
    if (size === smallest) {
      const cause = `The caption needs ${lines.length} lines, and this mode holds ${Math.floor((shown.height - 2 * margin) / lineHeight)}.`;
      throw new Problem(422, 'caption-too-long', `${cause} Shorten it, or choose a larger mode.`);
    }
  }
}

/** Lays one of the ink's bitmaps on a coverage map of the frame. */
function stamp(coverage: Uint8Array, shown: Size, ink: Ink, bitmap: Uint8Array, left: number, top: number): void {
  for (let row = 0; row < ink.height; row++) {
    for (let column = 0; column < ink.width; column++) {
      const [x, y] = [left + ink.left + column, top + ink.top + row];
      if (x < 0 || x >= shown.width || y < 0 || y >= shown.height) continue;
      coverage[y * shown.width + x] = Math.max(coverage[y * shown.width + x], bitmap[row * ink.width + column]);
    }
  }
}

function paint({ data, width, height }: Pixels, coverage: Uint8Array, rowHeight: number, grey: number): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const top = y * rowHeight * width + x;
      const opacity = (coverage[top] + coverage[top + (rowHeight - 1) * width]) / 510;
      if (opacity === 0) continue;
      const at = (y * width + x) * 3;
      for (let channel = at; channel < at + 3; channel++)
        data[channel] = Math.round(data[channel] + (grey - data[channel]) * opacity);
    }
  }
}

/** A copy of an RGB frame with centred white text on it, outlined in black so that it reads on any picture. */
export const drawCaption = task(
  import.meta.url,
  'drawCaption',
  async ({ frame, text, position, rowHeight }: Caption, warnings): Promise<Pixels> => {
    const typesetter = await openTypesetter(warnings);
    const shown = { width: frame.width, height: frame.height * rowHeight };
    const { style, lines, lineHeight } = layOut(typesetter, text.replace(/\r\n?/g, '\n').trim(), shown);
    const firstTop = position === 'top' ? marginOf(shown) : shown.height - marginOf(shown) - lines.length * lineHeight;
    const [outline, fill] = [0, 1].map(() => new Uint8Array(shown.width * shown.height));
    for (const [index, line] of lines.entries()) {
      const ink = typesetter.draw(line, style, 'caption');
      const [left, top] = [Math.round((shown.width - line.width) / 2), firstTop + index * lineHeight];
      stamp(outline, shown, ink, ink.outline, left, top);
      stamp(fill, shown, ink, ink.fill, left, top);
    }
    const captioned = { ...frame, data: new Uint8Array(frame.data) };
    paint(captioned, outline, rowHeight, 0);
    paint(captioned, fill, rowHeight, 255);
    return captioned;
  },
);
