import { usualLayout } from '../mix/layouts.ts';
import { frameBytes, type PcmLayout, SAMPLE_FORMATS } from '../samples/pcm.ts';
import { WAV_TAG } from './wav-format.ts';

const SUBFORMAT_GUID_TAIL = '000000001000800000aa00389b71';

function chunk(id: string, size: number, body: Buffer = Buffer.alloc(0)): Buffer {
  const head = Buffer.alloc(8, id);
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body]);
}

function formatChunk(layout: PcmLayout): Buffer {
  const { bytes, float } = SAMPLE_FORMATS[layout.sample];
  const tag = float ? WAV_TAG.float : WAV_TAG.pcm;
  const extensible = layout.channels > 2 || (bytes > 2 && !float);
  const body = Buffer.alloc(extensible ? 40 : float ? 18 : 16);
  body.writeUInt16LE(extensible ? WAV_TAG.extensible : tag, 0);
  body.writeUInt16LE(layout.channels, 2);
  body.writeUInt32LE(layout.rate, 4);
  body.writeUInt32LE(Math.min(layout.rate * frameBytes(layout), 0xffffffff), 8);
  body.writeUInt16LE(frameBytes(layout), 12);
  body.writeUInt16LE(bytes * 8, 14);
  if (extensible) {
    body.writeUInt16LE(22, 16);
    body.writeUInt16LE(bytes * 8, 18);
    body.writeUInt32LE(layout.speakers ?? usualLayout(layout.channels).speakers ?? 0, 20);
    body.writeUInt16LE(tag, 24);
    body.write(SUBFORMAT_GUID_TAIL, 26, 'hex');
  }
  return chunk('fmt ', body.length, body);
}

/** Exact sizes, and the plain 44 bytes for 8 or 16 bits in one or two channels. Odd data is followed by a pad byte. */
export function wavHeader(layout: PcmLayout, frames: number): Buffer {
  const dataBytes = frames * frameBytes(layout);
  const frameCount = Buffer.alloc(4);
  frameCount.writeUInt32LE(frames);
  const fact = SAMPLE_FORMATS[layout.sample].float ? [chunk('fact', 4, frameCount)] : [];
  const body = Buffer.concat([Buffer.from('WAVE'), formatChunk(layout), ...fact, chunk('data', dataBytes)]);
  return chunk('RIFF', body.length + dataBytes + (dataBytes % 2), body);
}
