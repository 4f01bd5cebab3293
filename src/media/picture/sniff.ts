import { asBuffer } from '../../core/bytes.ts';
import { Problem } from '../../core/problem.ts';
import { PICTURE } from './pixels.ts';
import type { Reader } from './reader.ts';

export interface PictureFormat {
  readonly name: string;
  /** Matched against the first bytes, in hexadecimal. */
  readonly signature: RegExp;
  /** A picture loads no reader but its own. */
  reader(): Promise<Reader>;
}

// biome-ignore format: a row to a line
const FORMATS: readonly PictureFormat[] = [
  { name: 'PNG', signature: /^89504e47/, reader: async () => (await import('./png.ts')).readPng },
  { name: 'JPEG', signature: /^ffd8ff/, reader: async () => (await import('./jpeg/jpeg.ts')).readJpeg },
  { name: 'WebP', signature: /^52494646.{8}57454250/, reader: async () => (await import('./reader.ts')).readGifOrWebp },
  { name: 'GIF', signature: /^47494638/, reader: async () => (await import('./reader.ts')).readGifOrWebp },
  { name: 'TIFF', signature: /^(49492[ab]00|4d4d002[ab])/, reader: async () => (await import('./tiff.ts')).readTiff },
  // "ftyp", and among its brands one of avif, avis, heic, heix, hevc, mif1 and msf1.
  { name: 'HEIF', signature: /^.{8}66747970(.{8})*(61766966|61766973|68656963|68656978|68657663|6d696631|6d736631)/, reader: async () => (await import('./heif/heif.ts')).readHeif },
  // "BM", then the size of a known header, or too few bytes to tell.
  { name: 'BMP', signature: /^424d(.{24}(0c|10|28|34|38|40|6c|7c)000000|.{0,30}$)/, reader: async () => (await import('./bmp/bmp.ts')).readBmp },
  { name: 'PNM', signature: /^503[1-6](09|0a|0d|20|23)/, reader: async () => (await import('./pnm.ts')).readPnm },
];

/** ffmpeg's demuxer for each kind of video. The first four bytes of an MP4 are a length. */
const VIDEOS: readonly (readonly [demuxer: string, RegExp])[] = [
  ['mov', /^00.{6}(66747970(?!63727820)|6d6f6f76|6d646174|77696465)/],
  ['matroska', /^1a45dfa3/],
];

const openingOf = (bytes: Uint8Array): string => asBuffer(bytes).toString('hex', 0, 48);

const formatOf = (opening: string): PictureFormat | undefined =>
  FORMATS.find(({ signature }) => signature.test(opening));

export function videoDemuxer(bytes: Uint8Array): string | undefined {
  const opening = openingOf(bytes);
  return formatOf(opening) ? undefined : VIDEOS.find(([, signature]) => signature.test(opening))?.[0];
}

/** The bytes decide, never a name or a content type. */
export async function sniffPicture(bytes: Uint8Array): Promise<Omit<PictureFormat, 'signature'>> {
  const format = formatOf(openingOf(bytes));
  if (format) return format;
  const [{ identify, describeMismatch }, svg] = await Promise.all([import('../identify.ts'), import('./svg.ts')]);
  if (identify(bytes)?.kind !== 'reference' && svg.svgRoot(bytes) !== undefined)
    return { name: 'SVG', reader: async () => svg.readSvg };
  throw new Problem(415, PICTURE.code, describeMismatch(bytes, 'a picture', PICTURE.remedy));
}
