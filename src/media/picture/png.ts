import type { Limits } from '../../core/limits.ts';
import type { Warnings } from '../../core/warnings.ts';
import type { Cicp } from './cicp.ts';
import { warnColors, warnFirstOnly } from './pixels.ts';
import { asItIs, input, type Picture, type Reader } from './reader.ts';
import type { VideoFrame } from './video.ts';

const SIGNATURE_BYTES = 8;
/** A chunk's length, type and checksum. */
const FRAME_BYTES = 12;
const TELLING_CHUNKS = ['acTL', 'cICP', 'gAMA', 'iCCP', 'sRGB'];

/** The chunks before the pixels that sharp does not report. */
function chunksOf(file: Buffer): Partial<Record<string, Buffer>> {
  const chunks: Record<string, Buffer> = {};
  for (let at = SIGNATURE_BYTES; at + FRAME_BYTES <= file.length; at += FRAME_BYTES + file.readUInt32BE(at)) {
    const type = file.toString('latin1', at + 4, at + 8);
    if (type === 'IDAT') break;
    if (TELLING_CHUNKS.includes(type)) chunks[type] = file.subarray(at + 8, at + 8 + file.readUInt32BE(at));
  }
  return chunks;
}

async function inColors(file: Buffer, cicp: Cicp, limits: Limits, warnings: Warnings): Promise<Picture> {
  const [{ converterFor }, { recolored }] = await Promise.all([import('./cicp.ts'), import('./recolor.ts')]);
  const header = await input(file).metadata();
  const picture = asItIs(file, header, limits);
  const convert = converterFor(cicp, warnings);
  return convert ? recolored(picture, file, header, convert) : picture;
}

export const readPng: Reader = async (file, limits, warnings) => {
  const { acTL, cICP, gAMA, iCCP, sRGB } = chunksOf(file);
  if (acTL?.length === 8 && acTL.readUInt32BE() > 1) warnFirstOnly(warnings, 'animation');
  if (cICP?.length === 4)
    return inColors(file, { primaries: cICP[0], transfer: cICP[1], narrow: cICP[3] === 0 }, limits, warnings);
  const gamma = gAMA?.length === 4 && !iCCP && !sRGB ? 100_000 / gAMA.readUInt32BE() : 2.2;
  if (gamma < 1.7 || (gamma > 2.9 && gamma < Infinity))
    warnColors(warnings, `The PNG states a gamma of ${gamma.toFixed(1)}, and its values are used as they are, as sRGB`);
  return asItIs(file, await input(file).metadata(), limits);
};

export function readVideoFrame({ pieces, cicp }: VideoFrame, limits: Limits, warnings: Warnings): Promise<Picture> {
  warnFirstOnly(warnings, 'video');
  return inColors(Buffer.concat(pieces), cicp, limits, warnings);
}
