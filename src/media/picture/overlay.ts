import type { Rgb } from '../../core/color.ts';
import { task } from '../../core/task.ts';
import type { Typesetter } from '../../core/typesetter.ts';
import { openTypesetter } from '../font/open.ts';
import { type Box, Canvas } from './canvas.ts';
import { type Caption, drawCaption } from './caption.ts';
import { drawLabel, type Label } from './label.ts';
import type { Pixels } from './pixels.ts';

/** One thing to draw, in pixels of the frame as it is displayed. */
export type Mark = { readonly where: string } & (
  | { readonly op: 'rect'; readonly box: Box; readonly colors: readonly Rgb[]; readonly opacity: number }
  | { readonly op: 'image'; readonly box: Box; readonly rgba: Uint8Array }
  | ({ readonly op: 'text' } & Label)
  | ({ readonly op: 'caption' } & Caption)
);

export interface Overlay {
  readonly frame: Pixels;
  /** How many times as tall as wide a pixel of the frame is shown. */
  readonly rowHeight: number;
  readonly marks: readonly Mark[];
  readonly font: Uint8Array | undefined;
}

/** A copy of an RGB frame with the marks drawn on it, in order. */
export const drawOverlay = task(
  import.meta.url,
  'drawOverlay',
  async ({ frame, rowHeight, marks, font }: Overlay, warnings): Promise<Pixels> => {
    const canvas = new Canvas(frame, rowHeight);
    let typesetter: Typesetter | undefined;
    for (const mark of marks) {
      let whole = true;
      if (mark.op === 'rect') {
        canvas.fill(mark.box, mark.colors[0], mark.colors[1] ?? mark.colors[0], mark.opacity);
      } else if (mark.op === 'image') {
        canvas.paste(mark.box, mark.rgba);
        whole = canvas.holds(mark.box);
      } else {
        typesetter ??= await openTypesetter(warnings, font);
        if (mark.op === 'caption') drawCaption(canvas, mark, typesetter);
        else whole = drawLabel(canvas, mark, typesetter, warnings);
      }
      if (whole) continue;
      const detail = 'A layer reaches outside the frame, and was cut at its edge. Move it, or make it smaller.';
      warnings.add({ code: 'clipped-layer', first: mark.where, detail });
    }
    return canvas.toFrame();
  },
);
