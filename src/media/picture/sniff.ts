import { asBuffer } from '../../core/bytes.ts';
import { Problem } from '../../core/problem.ts';
import { svgRoot } from './svg.ts';

export type PictureFormat = 'PNG' | 'JPEG' | 'WebP' | 'GIF' | 'TIFF' | 'HEIF' | 'SVG' | 'BMP' | 'PNM';

/** Matched against the first bytes, in hexadecimal. */
const SIGNATURES: readonly (readonly [PictureFormat, RegExp])[] = [
  ['PNG', /^89504e47/],
  ['JPEG', /^ffd8ff/],
  ['WebP', /^52494646.{8}57454250/],
  ['GIF', /^47494638/],
  ['TIFF', /^(49492[ab]00|4d4d002[ab])/],
  // "ftyp", and among its brands one of avif, avis, heic, heix, hevc, mif1 and msf1.
  ['HEIF', /^.{8}66747970(.{8})*(61766966|61766973|68656963|68656978|68657663|6d696631|6d736631)/],
  // "BM", then the size of a known header, or too few bytes to tell.
  ['BMP', /^424d(.{24}(0c|10|28|34|38|40|6c|7c)000000|.{0,30}$)/],
  ['PNM', /^503[1-6](09|0a|0d|20|23)/],
];

/** Formats that people send and we do not read, so that the refusal can name them. */
const STRANGERS: readonly (readonly [string, RegExp])[] = [
  ['a PDF', /^25504446/],
  ['a Photoshop file', /^38425053/],
  ['JPEG XL', /^(ff0a|0000000c4a584c20)/],
  ['JPEG 2000', /^(ff4fff51|0000000c6a502020)/],
  ['an icon file', /^00000100/],
  ['a WAV file', /^52494646.{8}57415645/],
  ['a video or M4A file', /^.{8}66747970/],
  ['compressed with gzip, as an .svgz is: unpack it first', /^1f8b08/],
  ['a data: URI, which only a JSON document takes: decode it first', /^646174613a/],
  ['a zip archive', /^504b0304/],
  ['a URL, which is never fetched', /^68747470(73)?3a2f2f/],
];

/** The bytes decide, never a name or a content type. */
export function sniffPicture(bytes: Uint8Array): PictureFormat {
  const opening = asBuffer(bytes).toString('hex', 0, 48);
  const format = SIGNATURES.find(([, signature]) => signature.test(opening))?.[0];
  if (format) return format;
  if (svgRoot(bytes) !== undefined) return 'SVG';
  const stranger = STRANGERS.find(([, signature]) => signature.test(opening))?.[0];
  const cause = stranger ? `This is ${stranger}.` : 'This is not a picture in a format that is read.';
  throw new Problem(
    415,
    'unsupported-picture',
    `${cause} Send PNG, JPEG, WebP, GIF, TIFF, AVIF, SVG, BMP, HEIC, PPM or PGM.`,
  );
}
