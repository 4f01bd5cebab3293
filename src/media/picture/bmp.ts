import { asBuffer } from '../../core/bytes.ts';
import { share } from '../../core/task.ts';
import type { Pixels, Size } from './pixels.ts';

const OS2_HEADER_BYTES = 12;

export function bmpSize(bytes: Uint8Array): Size {
  const file = asBuffer(bytes);
  if (file.length < 26) throw new Error('its header ends early');
  if (file.readUInt32LE(14) === OS2_HEADER_BYTES)
    return { width: file.readUInt16LE(18), height: file.readUInt16LE(20) };
  // A negative height means that the top row comes first.
  return { width: file.readInt32LE(18), height: Math.abs(file.readInt32LE(22)) };
}

export async function decodeBmp(bytes: Uint8Array): Promise<Pixels> {
  const { decode } = await import('@cwasm/nsbmp');
  const { width, height, data } = decode(bytes);
  return { width, height, channels: 4, data: share(new Uint8Array(data.buffer)) };
}
