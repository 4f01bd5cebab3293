import { frameBytes, type PcmLayout, type SampleFormat } from './pcm.ts';

const ENCODINGS: Partial<Record<SampleFormat, number>> = { s8: 2, s16: 3, s24: 4, s32: 5, f32: 6, f64: 7 };

/** Six fields and an empty annotation. */
const HEADER_BYTES = 32;

/** Sun AU. Its samples are signed and big-endian. */
export function auHeader(layout: PcmLayout, frames: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('.snd');
  const fields = [
    HEADER_BYTES,
    frames * frameBytes(layout),
    ENCODINGS[layout.sample] ?? 0,
    layout.rate,
    layout.channels,
  ];
  for (const [index, value] of fields.entries()) header.writeUInt32BE(value, 4 + 4 * index);
  return header;
}
