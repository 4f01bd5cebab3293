import { Problem } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';
import type { Wanted } from '../identify.ts';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** 8-bit sRGB, row by row: RGB, or RGBA that is not premultiplied. */
export interface Pixels extends Size {
  readonly channels: 3 | 4;
  readonly data: Uint8Array;
}

export const PICTURE: Wanted = {
  kinds: ['picture', 'text'],
  code: 'unsupported-picture',
  remedy: 'Send PNG, JPEG, WebP, GIF, TIFF, AVIF, SVG, BMP, HEIC, PPM or PGM.',
};

/** What one of our own readers found wrong with a file. Its message follows "damaged or cut short". */
export class Damage extends Error {}

/**
 * Blames a decoder's failure on the file. A Problem is returned as it is. A library's words are left out: libvips
 * keeps one message for all its threads, so they may be another request's.
 */
export function damagedPicture(format: string, cause: unknown): Problem {
  if (cause instanceof Problem) return cause;
  const reason = cause instanceof Damage ? `: ${cause.message}` : '';
  return new Problem(
    422,
    'damaged-picture',
    `The ${format} picture is damaged or cut short${reason}. Send the whole file, or save it again.`,
  );
}

/** A good file of a kind that is not read. `kind` follows "This is": "a 12-bit JPEG". */
export const unreadPicture = (kind: string): Problem =>
  new Problem(415, PICTURE.code, `This is ${kind}, which is not read. Save it as PNG or as an ordinary JPEG.`);

/** `whole` is what holds more than one picture: "animation". */
export function warnFirstOnly(warnings: Warnings, whole: string): void {
  const detail = `Only the first picture of this ${whole} is used. For another, save that one alone.`;
  warnings.add({ code: 'first-picture', detail });
}

export function warnColors(warnings: Warnings, cause: string): void {
  warnings.add({ code: 'guessed-colors', detail: `${cause}. If it looks wrong, save it as an 8-bit sRGB PNG.` });
}

export function warnSpareData(warnings: Warnings, format: string): void {
  const cause = `The ${format} has data that no part of its picture uses.`;
  warnings.add({
    code: 'spare-picture-data',
    detail: `${cause} If it looks wrong, send it again as bytes, not as text.`,
  });
}
