import { createRequire } from 'node:module';
import { asBuffer } from '../../core/bytes.ts';
import { Damage, type Pixels, type Size } from './pixels.ts';

const OS2_HEADER_BYTES = 12;

export function bmpSize(bytes: Uint8Array): Size {
  const file = asBuffer(bytes);
  if (file.length < 26) throw new Damage('its header ends early');
  if (file.readUInt32LE(14) === OS2_HEADER_BYTES)
    return { width: file.readUInt16LE(18), height: file.readUInt16LE(20) };
  // A negative height means that the top row comes first.
  return { width: file.readInt32LE(18), height: Math.abs(file.readInt32LE(22)) };
}

export function decodeBmp(bytes: Uint8Array): Pixels {
  // Its WebAssembly memory never shrinks, and a failure may leave it in any state. So each picture gets a new one.
  const require = createRequire(import.meta.url);
  const { decode }: typeof import('@cwasm/nsbmp') = require('@cwasm/nsbmp');
  delete require.cache[require.resolve('@cwasm/nsbmp')];
  const { width, height, data } = decode(bytes);
  return { width, height, channels: 4, data: new Uint8Array(data.buffer) };
}
