import type { Sharp, SharpOptions } from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import { nativeTask } from '../../core/task.ts';
import type { Pixels, Size } from './pixels.ts';

async function pipelineOf(bytes: Uint8Array, options: SharpOptions): Promise<Sharp> {
  const { sharp } = await import('./sharp.ts');
  return sharp(asBuffer(bytes), { ...options, limitInputPixels: false });
}

/** A PNG of the pixels, each repeated as often as `shown` needs. */
export const encodePng = nativeTask(
  import.meta.url,
  'encodePng',
  async ({ data, shown, ...raw }: Pixels & { readonly shown: Size }): Promise<Uint8Array> => {
    const image = await pipelineOf(data, { raw });
    return image.resize(shown.width, shown.height, { fit: 'fill', kernel: 'nearest' }).png().toBuffer();
  },
);

/** The same animation as lossless WebP. libvips reads the frames one at a time. */
export const webpOfGif = nativeTask(import.meta.url, 'webpOfGif', async (gif: Uint8Array): Promise<Uint8Array> => {
  const image = await pipelineOf(gif, { animated: true });
  return image.webp({ lossless: true, effort: 1 }).toBuffer();
});
