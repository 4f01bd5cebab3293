// The `fmt ` chunk of a WAV file.

import type { StoredFormat } from '../samples/unpack.ts';
import { type Adpcm, adpcmFrames, MS_STANDARD_COEFFICIENTS } from './adpcm.ts';
import { assertShape, damagedAudio, OtherCodec } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';

export const WAV_TAG = { pcm: 1, msAdpcm: 2, float: 3, alaw: 6, ulaw: 7, imaAdpcm: 0x11, extensible: 0xfffe } as const;

/** By tag, and then by the bytes of a sample. */
const SAMPLES: Readonly<Record<number, Readonly<Record<number, StoredFormat>>>> = {
  [WAV_TAG.pcm]: { 1: 'u8', 2: 's16', 3: 's24', 4: 's32', 5: 's40', 6: 's48', 7: 's56', 8: 's64' },
  [WAV_TAG.float]: { 4: 'f32', 8: 'f64' },
  [WAV_TAG.alaw]: { 1: 'alaw' },
  [WAV_TAG.ulaw]: { 1: 'ulaw' },
};

const OTHER_CODECS: ReadonlyMap<number, string> = new Map([
  [0x10, 'OKI ADPCM'],
  [0x20, 'Yamaha ADPCM'],
  [0x22, 'TrueSpeech'],
  [0x31, 'GSM 6.10'],
  [0x40, 'G.721'],
  [0x45, 'G.726'],
  [0x50, 'MP2'],
  [0x55, 'MP3'],
  [0xff, 'AAC'],
  [0x160, 'WMA'],
  [0x161, 'WMA'],
  [0x28f, 'G.722'],
  [0x2000, 'AC-3'],
  [0x2001, 'DTS'],
  [0xf1ac, 'FLAC'],
]);

const PLAIN_BYTES = 16;
const EXTENSIBLE_BYTES = 40;
const MS_COEFFICIENTS_AT = 22;

function readAdpcm(chunk: DataView, little: boolean, tag: number, channels: number): Adpcm {
  const kind = tag === WAV_TAG.imaAdpcm ? 'ima' : 'ms';
  const bits = chunk.getUint16(14, little);
  if (bits !== 4) throw new OtherCodec('WAV', `${bits}-bit ADPCM`);
  const stated = Array.from({ length: Math.min(512, (chunk.byteLength - MS_COEFFICIENTS_AT) >> 1) }, (_, index) =>
    chunk.getInt16(MS_COEFFICIENTS_AT + 2 * index, little),
  );
  const coefficients = stated.length < MS_STANDARD_COEFFICIENTS.length ? MS_STANDARD_COEFFICIENTS : stated;
  const adpcm: Adpcm = { kind, blockBytes: chunk.getUint16(12, little), coefficients };
  if (!(adpcmFrames(adpcm, channels, adpcm.blockBytes) > 0)) {
    throw damagedAudio('WAV', `its ADPCM blocks of ${adpcm.blockBytes} bytes hold no samples`);
  }
  return adpcm;
}

export function readWavFormat(body: Uint8Array, bigEndian: boolean): Pick<PcmHeader, 'layout' | 'adpcm'> {
  const chunk = new DataView(body.buffer, body.byteOffset, body.length);
  const little = !bigEndian;
  const extensible = body.length >= 2 && chunk.getUint16(0, little) === WAV_TAG.extensible;
  if (body.length < (extensible ? EXTENSIBLE_BYTES : PLAIN_BYTES)) {
    throw damagedAudio('WAV', `its format chunk has only ${body.length} bytes`);
  }
  // Writers of RIFX disagree on whether the tag is the first two bytes of the GUID or its first four.
  const tag = extensible ? chunk.getUint16(24, little) || chunk.getUint16(26, little) : chunk.getUint16(0, little);
  const channels = chunk.getUint16(2, little);
  const rate = chunk.getUint32(4, little);
  const shape = { rate, channels, speakers: (extensible && chunk.getUint32(20, little)) || undefined };
  const isAdpcm = tag === WAV_TAG.imaAdpcm || tag === WAV_TAG.msAdpcm;
  if (!isAdpcm && !SAMPLES[tag]) {
    throw new OtherCodec('WAV', OTHER_CODECS.get(tag) ?? `the codec 0x${tag.toString(16)}`);
  }
  assertShape('WAV', rate, channels);
  if (isAdpcm) {
    return { layout: { ...shape, sample: 's16', bigEndian: false }, adpcm: readAdpcm(chunk, little, tag, channels) };
  }

  // The block size is often wrong, and is believed only where it says that 24 bits sit in the top of 32.
  const bits = chunk.getUint16(14, little);
  const needed = Math.ceil(bits / 8);
  const container = chunk.getUint16(12, little) / channels;
  const padded = tag === WAV_TAG.pcm && needed === 3 && container === 4;
  const sample = SAMPLES[tag][padded ? container : needed];
  if (tag === WAV_TAG.float && bits === 16) throw new OtherCodec('WAV', '16-bit floats');
  if (!sample) throw damagedAudio('WAV', `it states samples of ${bits} bits`);
  return { layout: { ...shape, sample, bigEndian } };
}
