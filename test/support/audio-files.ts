import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { readFrames } from '../../src/audio/files/recording.ts';
import { inlineContext } from '../../src/core/context.ts';
import { callable } from '../../src/library/media.ts';
import { audio } from '../../src/operations/audio/convert.ts';
import { openRecording } from '../../src/pipeline/sound/input.ts';

/** Made by ffmpeg or LAME. The stereo ones are half a second, with 1000 Hz at 0.5 on the left and 500 Hz at 0.25 on the right. */
export const fixture = (name) => readFileSync(new URL(`../media/codecs/fixtures/${name}`, import.meta.url));

export const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

export function chunk(id, body, size = body.length) {
  const head = Buffer.alloc(8, id);
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body]);
}

export function fmtChunk({
  tag = 1,
  channels = 1,
  rate = 8000,
  bits = 16,
  align = channels * Math.ceil(bits / 8),
} = {}) {
  const words = Uint16Array.of(tag, channels, rate, rate >> 16, rate * align, (rate * align) >> 16, align, bits);
  return chunk('fmt ', bytesOf(words));
}

export const riff = (...chunks) => chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...chunks]));

/** A WAV of an array's own sample type, written without our writer. */
export function wavOf(samples, rate, channels = 1) {
  const tag = samples instanceof Float32Array || samples instanceof Float64Array ? 3 : 1;
  return riff(fmtChunk({ tag, channels, rate, bits: 8 * samples.BYTES_PER_ELEMENT }), chunk('data', bytesOf(samples)));
}

/** Opens a recording on this thread, and gives its samples and the codes of its warnings too. */
export async function opened(bytes, options = {}, limits = {}) {
  const context = inlineContext(limits);
  const recording = await openRecording(bytes, options, context);
  const channel = (index) => readFrames(recording, 0, recording.frames, index);
  return { ...recording, channel, warnings: context.warnings.list().map(({ code }) => code) };
}

/** POST /audio on this thread. */
export async function converted(bytes, options = {}) {
  const media = await callable(audio)(bytes, options);
  return { ...media, file: await media.bytes() };
}

/** A file with some bytes changed, mostly near its start, and perhaps cut. */
export const spoiled = (file) =>
  fc
    .tuple(
      fc.array(fc.tuple(fc.oneof(fc.nat(80), fc.nat(file.length - 1)), fc.nat(255)), { maxLength: 4 }),
      fc.option(fc.nat(file.length), { freq: 2 }),
    )
    .map(([changes, length]) => {
      const copy = Buffer.from(file);
      for (const [at, byte] of changes) copy[at] = byte;
      return copy.subarray(0, length ?? copy.length);
    });

export const worstError = (a, b) =>
  a.length === b.length ? a.reduce((worst, value, at) => Math.max(worst, Math.abs(value - b[at])), 0) : Infinity;
