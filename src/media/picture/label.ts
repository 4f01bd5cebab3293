// Text at a place and a size of its own, which shrinks to fit its width and never wraps.
import type { Rgb } from '../../core/color.ts';
import type { TextLine, TextStyle, Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { type Box, type Canvas, inkBox } from './canvas.ts';

/** How much of the spare width goes before a line. */
export const ALIGNS = { left: 0, center: 0.5, right: 1 } as const;

export interface Label {
  readonly text: string;
  /** Its height is that of one line. */
  readonly box: Box;
  readonly align: keyof typeof ALIGNS;
  readonly color: Rgb;
  readonly outline: Rgb | undefined;
  /** Names it in a warning. */
  readonly where: string;
}

/** An outline's cost grows with its square, and a wider one reads no better. */
const MAX_OUTLINE_PX = 8;
const SMALLEST_PX = 0.25;
/** Smaller letters are lost on the air, however clean the signal. */
const READABLE_PX = 6;
const PROBE_PX = 1000;

/** Room for an outline is kept even where none is drawn, so that it changes no letter's size or place. */
const styleOf = (size: number): TextStyle => ({
  size,
  outlinePx: size < READABLE_PX ? 0 : Math.min(MAX_OUTLINE_PX, Math.max(1, Math.round(size / 16))),
});

function fit({ text, box }: Label, typesetter: Typesetter): { style: TextStyle; lines: TextLine[] } {
  let size = (box.height * PROBE_PX) / typesetter.lineHeight({ size: PROBE_PX });
  for (;;) {
    const style = styleOf(size);
    const lines = typesetter.wrap(text, style, { width: Infinity });
    const width = Math.max(1, ...lines.map((line) => line.width));
    const factor = Math.min(box.width / width, box.height / typesetter.lineHeight(style));
    if (factor >= 1 || size <= SMALLEST_PX) return { style, lines };
    size = Math.max(SMALLEST_PX, size * Math.min(0.99, factor));
  }
}

/** Says whether all of it is on the canvas. */
export function drawLabel(canvas: Canvas, label: Label, typesetter: Typesetter, warnings: Warnings): boolean {
  const { box, where } = label;
  const { style, lines } = fit(label, typesetter);
  const placed = lines.map((line, index) => ({
    ink: typesetter.draw(line, style, where),
    left: box.left + Math.round((box.width - line.width) * ALIGNS[label.align]),
    top: box.top + index * typesetter.lineHeight(style),
  }));
  const inked = placed.filter(({ ink }) => ink.width > 0);
  canvas.write(inked, label.color, label.outline);
  if (inked.length > 0 && style.size < READABLE_PX) {
    const detail = 'A text is too small to be read on the air. Shorten it, or give it more "width" or "size".';
    warnings.add({ code: 'small-text', first: where, detail });
  }
  return inked.every((line) => canvas.holds(inkBox(line)));
}
