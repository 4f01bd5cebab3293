// Turns layers into marks in pixels, and draws them.
import { rgbOf } from '../../core/color.ts';
import type { Context } from '../../core/context.ts';
import { locate, problemAt } from '../../core/problem.ts';
import type { Box } from '../../media/picture/canvas.ts';
import { fitPicture } from '../../media/picture/fit.ts';
import type { Frame } from '../../media/picture/frame.ts';
import type { Mark } from '../../media/picture/overlay.ts';
import type { Pixels, Size } from '../../media/picture/pixels.ts';
import { type Attachments, type Upload, unusedFile } from '../../pipeline/attachments.ts';
import { rowHeight } from '../../sstv/mode.ts';
import { modeById } from '../../sstv/modes.ts';
import type { Layer } from './layer-options.ts';
import type { SstvOptions } from './options.ts';
import { fillIn, variablesOf } from './variables.ts';

/** What all the pictures of one request are drawn with. */
export interface Materials {
  readonly attachments: Attachments;
  readonly font: Upload | undefined;
  /** For `{date}` and `{time}`. */
  readonly now: Date;
}

export const FONT_PART = { font: 'A TrueType or OpenType font for captions and layers.' };

/** An image that is still to be decoded. */
interface Inset {
  readonly op: 'inset';
  readonly where: string;
  readonly box: Box;
  readonly file: Uint8Array;
  readonly frame: Frame;
}

/** A picture's layers and its caption, with every name filled in and every file found. */
export type Drawing = readonly (Mark | Inset)[];

/** Edges are rounded, not lengths, so that boxes that meet leave no gap. A thin one keeps a pixel. */
function boxOf(layer: Layer, shown: Size): Box {
  const span = (from: number, length: number | undefined, whole: number): [number, number] => {
    const start = Math.round((from * whole) / 100);
    const end = length === undefined ? whole : Math.round(((from + length) * whole) / 100);
    return [start, Math.max(1, end - start)];
  };
  const [left, width] = span(layer.x, layer.width, shown.width);
  const [top, height] = span(layer.y, layer.op === 'text' ? layer.size : layer.height, shown.height);
  return { left, top, width, height };
}

/** Refuses all that can be refused without decoding. `pointer` is that of the step that the options are in. */
export function planDrawing(options: SstvOptions, { attachments, now }: Materials, pointer = ''): Drawing {
  const { layers = [], vars = {}, caption = '', kernel } = options;
  const mode = modeById(options.mode);
  const shown = { width: mode.width, height: mode.height * rowHeight(mode) };
  const variables = variablesOf(vars, mode.name, now);
  const drawing = layers.map((layer, index): Mark | Inset => {
    const where = `${pointer}/layers/${index}`;
    const box = boxOf(layer, shown);
    if (layer.op === 'rect')
      return { op: 'rect', where, box, colors: [layer.color].flat().map(rgbOf), opacity: layer.opacity };
    if (layer.op === 'image') {
      const file = attachments.take(layer.src, `${where}/src`);
      if (file.length === 0) throw problemAt(`${where}/src`, 400, 'no-input', 'The picture is empty.');
      const frame = { width: box.width, height: box.height, fit: layer.fit, focus: layer.focus, kernel };
      return { op: 'inset', where, box, file, frame };
    }
    const text = fillIn(layer.text, variables, `${where}/text`).replace(/\r\n?/g, '\n');
    const outline = layer.outline === 'none' ? undefined : rgbOf(layer.outline);
    return { op: 'text', where, box, text, align: layer.align, color: rgbOf(layer.color), outline };
  });
  if (!caption.trim()) return drawing;
  const where = pointer ? `${pointer}/caption` : 'caption';
  return [...drawing, { op: 'caption', where, text: caption, position: options.captionPosition }];
}

export const hasText = (drawing: Drawing): boolean => drawing.some(({ op }) => op === 'text' || op === 'caption');

/** Call once every drawing of the request is planned. */
export function assertMaterialsUsed({ attachments, font }: Materials, anyText: boolean): void {
  attachments.assertAllUsed();
  if (font && !anyText) throw unusedFile(font, 'A font draws captions and text layers. Add one, or leave it out.');
}

/** Each image is drawn before the next is decoded, so memory does not grow with their number. */
export async function draw(
  picture: Pixels,
  drawing: Drawing,
  look: { readonly rowHeight: number; readonly font: Uint8Array | undefined },
  context: Context,
): Promise<Pixels> {
  let frame = picture;
  const marks: Mark[] = [];
  const flush = async (): Promise<void> => {
    if (marks.length === 0) return;
    const { drawOverlay } = await import('../../media/picture/overlay.ts');
    frame = await context.run(drawOverlay, { ...look, frame, marks: marks.splice(0) });
  };
  for (const part of drawing) {
    if (part.op !== 'inset') {
      marks.push(part);
      continue;
    }
    const { where, box } = part;
    if (marks.some(({ op }) => op === 'image')) await flush();
    const { data } = await fitPicture(part.file, part.frame, context).catch((error: unknown) => {
      throw locate(error, `${where}/src`);
    });
    marks.push({ op: 'image', where, box, rgba: data });
  }
  await flush();
  return frame;
}
