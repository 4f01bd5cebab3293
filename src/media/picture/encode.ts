import { constants } from 'node:zlib';
import type { PNG } from 'pngjs';
import { asBuffer } from '../../core/bytes.ts';
import { nativeTask, task } from '../../core/task.ts';
import { enlarge, type Repeats } from './enlarge.ts';
import type { Size } from './pixels.ts';

const COLOR_TYPE_RGB = 2;
const FILTER_UP = 2;

/** Row differences and runs alone: for a photograph that is both quicker and smaller than sharp's search for repeats. */
export const encodePng = task(
  import.meta.url,
  'encodePng',
  async ({ rgb, ...size }: Size & Repeats & { readonly rgb: Uint8Array }): Promise<Uint8Array> => {
    const { sync } = (await import('pngjs')).PNG;
    const [width, height] = [size.width * size.across, size.height * size.down];
    return sync.write({ width, height, data: asBuffer(enlarge(rgb, size, size)) } as PNG, {
      colorType: COLOR_TYPE_RGB,
      inputColorType: COLOR_TYPE_RGB,
      filterType: FILTER_UP,
      deflateStrategy: constants.Z_RLE,
    });
  },
);

/** The same animation as lossless WebP. libvips reads the frames one at a time. */
export const webpOfGif = nativeTask(import.meta.url, 'webpOfGif', async (gif: Uint8Array): Promise<Uint8Array> => {
  const { input } = await import('./reader.ts');
  return input(gif, { animated: true }).webp({ lossless: true, effort: 1 }).toBuffer();
});
