import { constants } from 'node:zlib';
import type { PNG } from 'pngjs';
import { asBuffer } from '../../core/bytes.ts';
import { nativeTask, task } from '../../core/task.ts';
import { enlarge, type Repeats } from './enlarge.ts';
import type { Size } from './pixels.ts';

const PNG_COLOR = { rgb: 2 } as const;
const PNG_FILTER = { up: 2 } as const;

/** Row differences and runs alone: for a photograph that is both quicker and smaller than sharp's search for repeats. */
export const encodePng = task(
  import.meta.url,
  'encodePng',
  async ({ rgb, ...size }: Size & Repeats & { readonly rgb: Uint8Array }): Promise<Uint8Array> => {
    const { sync } = (await import('pngjs')).PNG;
    const [width, height] = [size.width * size.across, size.height * size.down];
    return sync.write({ width, height, data: asBuffer(enlarge(rgb, size, size)) } as PNG, {
      colorType: PNG_COLOR.rgb,
      inputColorType: PNG_COLOR.rgb,
      filterType: PNG_FILTER.up,
      deflateStrategy: constants.Z_RLE,
    });
  },
);

/** The same animation as lossless WebP. libvips reads the frames one at a time. */
export const webpOfGif = nativeTask(import.meta.url, 'webpOfGif', async (gif: Uint8Array): Promise<Uint8Array> => {
  const { sharp } = await import('./sharp.ts');
  const image = sharp(asBuffer(gif), { animated: true, limitInputPixels: false });
  return image.webp({ lossless: true, effort: 1 }).toBuffer();
});
