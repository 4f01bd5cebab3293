import { cutHeader, damagedAudio, warnCut, warnDamaged } from '../../../audio/files/faults.ts';
import { asBuffer } from '../../../core/bytes.ts';
import { Warnings } from '../../../core/warnings.ts';
import { type DecodedBlock, floatLayout, type Packed, trimmed } from '../packed.ts';
import { afterId3 } from '../sniff.ts';
import { findMp3Frame, type Mp3Frame, readMp3Frame } from './frames.ts';
import { DECODER_DELAY_FRAMES, readMp3Tag } from './tag.ts';

const FRAMES_A_CALL = 32;

/** What may lie between or after the frames of an undamaged file. */
const TAGS = /^(TAG|APETAGEX|LYRICS)/;

/** The whole frames in order, each with its bytes. */
function* walk(file: Uint8Array, warnings: Warnings): Generator<readonly [Mp3Frame, Uint8Array]> {
  let rest = file.subarray(findMp3Frame(file, 0) ?? file.length);
  while (rest.length > 0) {
    const frame = readMp3Frame(rest, 0);
    if (frame && frame.bytes > rest.length) return warnCut(warnings);
    if (frame) {
      yield [frame, rest.subarray(0, frame.bytes)];
      rest = rest.subarray(frame.bytes);
    } else {
      const untagged = afterId3(rest);
      const gap = untagged.subarray(0, findMp3Frame(untagged, 0));
      // Zeros pad a tag or a file. Anywhere else they stand for lost frames.
      const padding = (untagged !== rest || gap.length === untagged.length) && gap.every((byte) => byte === 0);
      if (!padding && !TAGS.test(asBuffer(gap).toString('latin1', 0, 8))) warnDamaged(warnings);
      rest = untagged.subarray(gap.length);
    }
  }
}

export function openMp3(file: Uint8Array, warnings: Warnings): Packed {
  const [opening] = walk(file, new Warnings());
  if (!opening) throw cutHeader('MP3');
  const [first, firstBytes] = opening;
  const tag = readMp3Tag(firstBytes, first);
  let count = tag ? -1 : 0;
  let { channels } = first;
  for (const [frame] of walk(file, warnings)) {
    if (frame.rate !== first.rate) throw damagedAudio('MP3', 'its rate changes on the way');
    channels = Math.max(channels, frame.channels);
    count++;
  }
  if (count < (tag?.count ?? 0)) warnCut(warnings);
  const skip = tag?.delay === undefined ? 0 : tag.delay + DECODER_DELAY_FRAMES;
  const padding = count === tag?.count ? Math.max(0, (tag.padding ?? 0) - DECODER_DELAY_FRAMES) : 0;
  const frames = Math.max(0, count * first.frames - skip - padding);

  function* batches(): Generator<Uint8Array> {
    let batch: Uint8Array[] = [];
    for (const [, bytes] of walk(file, new Warnings())) {
      if (tag && bytes.byteOffset === firstBytes.byteOffset) continue;
      if (batch.push(bytes) < FRAMES_A_CALL) continue;
      yield Buffer.concat(batch);
      batch = [];
    }
    yield Buffer.concat(batch);
  }
  async function* decodeAll(damage: Warnings): AsyncGenerator<Float32Array[]> {
    const { decoder } = await import('@audio/decode-mp3');
    const mp3 = await decoder();
    for (const batch of batches()) {
      const { channelData, errors = [] }: DecodedBlock = mp3.decode(batch);
      if (errors.length > 0) warnDamaged(damage);
      // The package gives two channels, whatever the file has.
      if (channelData.length > 0) yield channelData.slice(0, channels);
    }
    mp3.free();
  }
  return {
    layout: floatLayout(first.rate, channels),
    lossy: true,
    frames,
    decode: (damage) => trimmed(decodeAll(damage), skip, frames),
  };
}
