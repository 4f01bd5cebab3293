import { messageOf, Problem } from '../../core/problem.ts';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** 8-bit sRGB, row by row: RGB, or RGBA that is not premultiplied. */
export interface Pixels extends Size {
  readonly channels: 3 | 4;
  readonly data: Uint8Array;
}

/** Blames a decoder's failure on the file. A Problem is returned as it is. */
export function damagedPicture(format: string, cause: unknown): Problem {
  if (cause instanceof Problem) return cause;
  const reason = messageOf(cause).split('\n')[0].slice(0, 160);
  return new Problem(
    422,
    'damaged-picture',
    `The ${format} picture is damaged or cut short (${reason}). Send the whole file, or save it again.`,
  );
}
