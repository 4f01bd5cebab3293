// libjpeg only warns, both of a camera's harmless slips and of lost picture data, and sharp fails on every warning or
// on none. So a file is first read strictly. If that fails, its blocks are counted, and a whole one is read leniently.

import { unreadPicture } from '../pixels.ts';
import { asItIs, input, type Picture, type Reader, warnIfBareCmyk } from '../reader.ts';
import { sharp } from '../sharp.ts';
import { headersOf, MARKER } from './segments.ts';

const END_MARK = Buffer.from([0xff, MARKER.end]);

/**
 * Ends a single scan in place of the mark. libvips overlooks a warning in the last rows, but not the end of the file:
 * these stuffed bytes are enough for the decoder's look-ahead, and not for any blocks that were lost.
 */
const LOOK_AHEAD = Buffer.from('ff00'.repeat(8), 'hex');

/** What a bad sector or an unfinished download leaves. libjpeg decodes it without a remark, as it must a flat area. */
const BLANK = Buffer.alloc(128);

const LENIENT = { failOn: 'none' } as const;

function withoutEndMark(file: Buffer, scanAt: number): Buffer {
  const end = file.indexOf(END_MARK, scanAt);
  return Buffer.concat([end < 0 ? file : file.subarray(0, end), LOOK_AHEAD]);
}

const withStandardTables = (): Promise<Buffer> =>
  sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
    .jpeg({ optimiseCoding: false })
    .toBuffer();

export const readJpeg: Reader = async (file, limits, warnings) => {
  const { frame, scan } = headersOf(file);
  if (frame.exotic) throw unreadPicture('a lossless or hierarchical JPEG');
  if (frame.bits === 12) throw unreadPicture('a 12-bit JPEG');
  if (frame.height === 0) throw unreadPicture('a JPEG that states its height only after its rows');
  const header = await input(file, LENIENT).metadata();
  warnIfBareCmyk(header, warnings);
  // Arithmetic coding may stop short of its last blocks, and only the mark says that it meant to.
  if (frame.arithmetic) return asItIs(file, header, limits);
  const singleScan = !frame.progressive && scan.bytes[4] === frame.components.length;
  const strict = singleScan ? withoutEndMark(file, scan.end) : file;
  const picture = asItIs(strict, header, limits);
  const recover: Picture['load'] = async () => {
    const { tidyJpeg } = await import('./scans.ts');
    return asItIs(tidyJpeg(file, frame, await withStandardTables(), warnings), header, limits, LENIENT).load();
  };
  return { ...picture, recover, load: () => (strict.includes(BLANK, scan.end) ? recover() : picture.load()) };
};
