import { frameBytes, type PcmLayout } from '../samples/pcm.ts';
import { AU_ENCODINGS } from './au-reader.ts';

/** Six fields and an empty annotation. */
const HEADER_BYTES = 32;

/** Sun AU. Its samples are signed and big-endian. */
export function auHeader(layout: PcmLayout, frames: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('.snd');
  const fields = [
    HEADER_BYTES,
    frames * frameBytes(layout),
    [...AU_ENCODINGS].find(([, sample]) => sample === layout.sample)?.[0] ?? 0,
    layout.rate,
    layout.channels,
  ];
  for (const [index, value] of fields.entries()) header.writeUInt32BE(value, 4 + 4 * index);
  return header;
}
