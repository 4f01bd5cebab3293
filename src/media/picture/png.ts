import sharp from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import type { Pixels, Size } from './pixels.ts';
import { withSharp } from './with-sharp.ts';

/** A PNG of the pixels, each repeated as often as `shown` needs. */
export function encodePng({ data, ...raw }: Pixels, context: Context, shown: Size = raw): Promise<Uint8Array> {
  const image = sharp(asBuffer(data), { raw }).resize(shown.width, shown.height, { fit: 'fill', kernel: 'nearest' });
  return withSharp(() => image.png().toBuffer(), context);
}
