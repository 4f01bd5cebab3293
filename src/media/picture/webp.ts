import sharp from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import { withSharp } from './with-sharp.ts';

/** The same animation as lossless WebP. libvips reads the frames one at a time. */
export function webpOfGif(gif: Uint8Array, context: Context): Promise<Uint8Array> {
  const animation = sharp(asBuffer(gif), { animated: true, limitInputPixels: false });
  return withSharp(() => animation.webp({ lossless: true, effort: 1 }).toBuffer(), context);
}
