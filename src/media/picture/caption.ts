import { Problem } from '../../core/problem.ts';
import type { TextLine, TextStyle, Typesetter } from '../../core/typesetter.ts';
import type { Canvas } from './canvas.ts';
import type { Size } from './pixels.ts';

export interface Caption {
  readonly text: string;
  readonly position: 'top' | 'bottom';
  /** Names it in a warning. */
  readonly where: string;
}

/** Of the frame's height. A caption starts large, and shrinks until it covers no more than its share. */
const LARGEST_SIZE = 1 / 9;
const SMALLEST_SIZE = 1 / 20;
const SHARE = 1 / 3;
/** It also shrinks as far as this, if that saves a line. */
const SAVING_SIZE = 1 / 14;
/** Smaller letters do not survive the air. */
const LEGIBLE_PX = 10;

const WHITE = { r: 255, g: 255, b: 255 };
const BLACK = { r: 0, g: 0, b: 0 };

interface Layout {
  readonly style: TextStyle;
  readonly lines: readonly TextLine[];
  readonly lineHeight: number;
}

const marginOf = ({ width }: Size): number => Math.round(width / 80);

function layOut(typesetter: Typesetter, text: string, shown: Size): Layout {
  const margin = marginOf(shown);
  const sizeOf = (share: number): number => Math.max(LEGIBLE_PX, Math.round(shown.height * share));
  const layoutAt = (size: number): Layout => {
    const style = { size, outlinePx: Math.ceil(size / 16) };
    const lines = typesetter.wrap(text, style, { width: shown.width - 2 * margin, balance: true });
    return { style, lines, lineHeight: typesetter.lineHeight(style) };
  };
  const [saving, smallest] = [sizeOf(SAVING_SIZE), sizeOf(SMALLEST_SIZE)];
  const mostLines = layoutAt(saving).lines.length;
  for (let size = sizeOf(LARGEST_SIZE); size > smallest; size = size > saving ? size - 1 : Math.floor(size * 0.9)) {
    const layout = layoutAt(size);
    const { length } = layout.lines;
    if (length <= mostLines && length * layout.lineHeight <= shown.height * SHARE) return layout;
  }
  const layout = layoutAt(smallest);
  const room = Math.floor((shown.height - 2 * margin) / layout.lineHeight);
  if (layout.lines.length <= room) return layout;
  const cause = `The caption needs ${layout.lines.length} lines, and this mode holds ${room}.`;
  throw new Problem(422, 'caption-too-long', `${cause} Shorten it, or choose a larger mode.`);
}

/** Centred white text, outlined in black so that it reads on any picture. */
export function drawCaption(canvas: Canvas, { text, position, where }: Caption, typesetter: Typesetter): void {
  const { style, lines, lineHeight } = layOut(typesetter, text.replace(/\r\n?/g, '\n').trim(), canvas);
  const margin = marginOf(canvas);
  const firstTop = position === 'top' ? margin : canvas.height - margin - lines.length * lineHeight;
  const placed = lines.map((line, index) => ({
    ink: typesetter.draw(line, style, where),
    left: Math.round((canvas.width - line.width) / 2),
    top: firstTop + index * lineHeight,
  }));
  canvas.write(placed, WHITE, BLACK);
}
