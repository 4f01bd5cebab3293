// The ways in to picture files. Their readers, and sharp, are loaded only where these tasks run.
import type { Sharp } from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import type { Limits } from '../../core/limits.ts';
import { nativeTask } from '../../core/task.ts';
import { isMostlyBackground, vanishedWarning, vanishes } from '../../core/vanishing.ts';
import { Warnings } from '../../core/warnings.ts';
import type { Frame } from './frame.ts';
import { damagedPicture, PICTURE, type Pixels, type Size } from './pixels.ts';
import type { Picture } from './reader.ts';
import { sniffPicture, videoDemuxer } from './sniff.ts';
import type { VideoFrame } from './video.ts';

interface PictureFile {
  readonly source: Uint8Array | VideoFrame;
  readonly limits: Limits;
}

async function fileOf(bytes: Uint8Array, context: Context): Promise<PictureFile> {
  const demuxer = videoDemuxer(bytes);
  const source = demuxer ? await (await import('./video.ts')).firstFrame(bytes, demuxer, context) : bytes;
  return { source, limits: context.limits };
}

async function withPicture<Result>(
  { source, limits }: PictureFile,
  warnings: Warnings,
  use: (picture: Picture, format: string) => Result | Promise<Result>,
): Promise<Result> {
  if ('pieces' in source) return use(await (await import('./png.ts')).readVideoFrame(source, limits, warnings), 'PNG');
  const { name, reader } = await sniffPicture(source);
  const read = await reader();
  try {
    return await use(await read(asBuffer(source), limits, warnings), name);
  } catch (error) {
    throw (await import('../identify.ts')).withTrueCause(damagedPicture(name, error), source, PICTURE);
  }
}

/** It leaves the warnings to `decodePicture`. */
export const measurePicture = nativeTask(import.meta.url, 'measurePicture', (file: PictureFile) =>
  withPicture(file, new Warnings(), ({ width, height }): Size => ({ width, height })),
);

async function intoFrame(picture: Picture, format: string, frame: Frame, warnings: Warnings): Promise<Pixels> {
  const { framed } = await import('./scale.ts');
  const { width, height, hasAlpha, recover } = picture;
  const draw = (read: () => Sharp, into = frame): Promise<Buffer> => framed({ format, width, height, read }, into);
  const read = await picture.load();
  const data = await draw(read).catch(async (error: unknown) =>
    recover ? draw(await recover()) : Promise.reject(error),
  );
  const { background, fit, focus = 'center' } = frame;
  if (fit !== 'cover' && focus !== 'center')
    warnings.add({ code: 'unused-focus', detail: '"focus" chooses what a crop keeps. Set "fit" to cover.' });
  if (background && hasAlpha && isMostlyBackground(data, background)) {
    const rgba = await draw(read, { ...frame, background: undefined });
    if (vanishes(rgba, frame.width, () => background)) warnings.add(vanishedWarning('The picture'));
  }
  return { width: frame.width, height: frame.height, channels: background ? 3 : 4, data };
}

export const decodePicture = nativeTask(
  import.meta.url,
  'decodePicture',
  ({ frame, ...file }: PictureFile & { readonly frame: Frame }, warnings) =>
    withPicture(file, warnings, (picture, format) => intoFrame(picture, format, frame, warnings)),
);

/** A picture's size as it is meant to be seen, from its header. Refuses what is no picture, or too large. */
export const pictureSize = async (bytes: Uint8Array, context: Context): Promise<Size> =>
  context.run(measurePicture, await fileOf(bytes, context));

/** Decodes a picture file, or a video's first frame, into a frame. */
export const fitPicture = async (bytes: Uint8Array, frame: Frame, context: Context): Promise<Pixels> =>
  context.run(decodePicture, { ...(await fileOf(bytes, context)), frame });
