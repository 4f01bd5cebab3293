// Standard input as sound that is still being recorded.

import { PcmStreamReader } from '../audio/files/pcm-stream.ts';
import { SIGNATURE_BYTES, sniffPcm } from '../audio/files/sniff.ts';
import type { Context } from '../core/context.ts';
import { assertWithin } from '../core/limits.ts';
import { pickedChannel, rawLayout, type SoundInputOptions } from '../pipeline/sound/input.ts';

export interface MonoBlock {
  readonly rate: number;
  readonly samples: Float32Array;
}

/** Tells from its first bytes whether a pipe can be read as it comes. `chunks` still holds them all. */
export async function peekAtPipe(
  pipe: AsyncIterable<Buffer>,
  options: SoundInputOptions,
): Promise<{ live: boolean; chunks: AsyncIterable<Buffer> }> {
  const iterator = pipe[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < SIGNATURE_BYTES) {
    const { value, done } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { live: head.length > 0 && Boolean(rawLayout(options) ?? sniffPcm(head)), chunks: chunks() };
}

function toMono(frames: Float32Array, channels: number, picked: number | undefined): Float32Array {
  if (channels === 1) return frames;
  const mono = new Float32Array(frames.length / channels);
  const [first, count] = picked === undefined ? [0, channels] : [picked, 1];
  for (let frame = 0; frame < mono.length; frame++) {
    for (let channel = first; channel < first + count; channel++)
      mono[frame] += frames[frame * channels + channel] / count;
  }
  return mono;
}

/** The channel that was asked for, or else the mean of all. */
export async function* monoBlocks(
  chunks: AsyncIterable<Buffer>,
  options: SoundInputOptions,
  context: Context,
): AsyncGenerator<MonoBlock> {
  const reader = new PcmStreamReader(rawLayout(options), context.warnings);
  let heardFrames = 0;
  function* blockOf(frames: Float32Array): Generator<MonoBlock> {
    if (!reader.layout) return;
    const { rate, channels } = reader.layout;
    heardFrames += frames.length / channels;
    assertWithin(context.limits, 'maxSeconds', heardFrames / rate, 'The recording');
    yield { rate, samples: toMono(frames, channels, pickedChannel(options, channels)) };
  }

  // Ctrl-C stops the recorder too. Outliving it lets what was heard so far be saved; a second one ends this process.
  const outlive = (): void => {};
  process.once('SIGINT', outlive);
  try {
    for await (const chunk of chunks) yield* blockOf(reader.push(chunk));
    yield* blockOf(reader.end());
  } finally {
    process.off('SIGINT', outlive);
  }
}
