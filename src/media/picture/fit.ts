// The ways in to picture files. Their readers, and sharp, are loaded only where these tasks run.
import type { Context } from '../../core/context.ts';
import type { Limits } from '../../core/limits.ts';
import { nativeTask } from '../../core/task.ts';
import { Warnings } from '../../core/warnings.ts';
import type { Frame } from './frame.ts';
import type { Picture } from './open.ts';
import { damagedPicture, type Pixels, type Size } from './pixels.ts';

interface PictureFile {
  readonly bytes: Uint8Array;
  readonly limits: Limits;
}

async function withPicture<Result>(
  { bytes, limits }: PictureFile,
  warnings: Warnings,
  use: (picture: Picture) => Result | Promise<Result>,
): Promise<Result> {
  const [{ sniffPicture }, { openPicture }] = await Promise.all([import('./sniff.ts'), import('./open.ts')]);
  const format = sniffPicture(bytes);
  try {
    return await use(await openPicture(format, bytes, limits, warnings));
  } catch (error) {
    throw damagedPicture(format, error);
  }
}

/** It leaves the warnings to `decodePicture`. */
export const measurePicture = nativeTask(import.meta.url, 'measurePicture', (file: PictureFile) =>
  withPicture(file, new Warnings(), ({ width, height }): Size => ({ width, height })),
);

export const decodePicture = nativeTask(
  import.meta.url,
  'decodePicture',
  async ({ frame, ...file }: PictureFile & { readonly frame: Frame }, warnings) => {
    const { framed } = await import('./scale.ts');
    return withPicture(file, warnings, async (picture): Promise<Pixels> => {
      const data = await framed(await picture.load(), frame).toBuffer();
      return { width: frame.width, height: frame.height, channels: frame.background ? 3 : 4, data };
    });
  },
);

/** A picture's size as it is meant to be seen, from its header. Refuses what is no picture, or too large. */
export const pictureSize = (bytes: Uint8Array, context: Context): Promise<Size> =>
  context.run(measurePicture, { bytes, limits: context.limits });

/** Decodes a picture file into a frame. */
export const fitPicture = (bytes: Uint8Array, frame: Frame, context: Context): Promise<Pixels> =>
  context.run(decodePicture, { bytes, limits: context.limits, frame });
