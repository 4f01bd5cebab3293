import { type Recording, readFrames } from '../../../audio/files/recording.ts';
import { asBuffer } from '../../../core/bytes.ts';
import { share, task } from '../../../core/task.ts';
import type { Mistuning, UnknownVis } from '../../../sstv/receive/events.ts';
import { type ReceiverOptions, receiveAll } from '../../../sstv/receive/receiver.ts';
import { type Catch, withBest } from './copies.ts';

const BLOCK_FRAMES = 32768;
/** Two channels' copies of one header lie closer than this. */
const SAME_HEADER_MS = 500;

export interface Listening extends Omit<ReceiverOptions, 'rate'> {
  readonly recording: Recording;
  /** By default, each that differs from the first. */
  readonly channel?: number;
}

export interface Heard {
  readonly pictures: Catch[];
  readonly unknown: UnknownVis[];
  /** The first signal that could not be read as it was tuned. */
  readonly mistuned: Mistuning | undefined;
}

function* blocksOf(recording: Recording, channel: number): Generator<Float32Array> {
  for (let from = 0; from < recording.frames; from += BLOCK_FRAMES) {
    yield readFrames(recording, from, Math.min(BLOCK_FRAMES, recording.frames - from), channel);
  }
}

function repeatsFirst(recording: Recording, channel: number): boolean {
  const bytesOf = (block: Float32Array): Buffer =>
    asBuffer(new Uint8Array(block.buffer, block.byteOffset, block.byteLength));
  const first = blocksOf(recording, 0);
  for (const block of blocksOf(recording, channel))
    if (!bytesOf(block).equals(bytesOf(first.next().value))) return false;
  return true;
}

/** Channels are heard one by one: in a mix they could cancel, or bury a signal in the other's noise. */
export const receiveRecording = task(
  import.meta.url,
  'receiveRecording',
  ({ recording, channel: picked, ...options }: Listening): Heard => {
    const all = Array.from({ length: recording.channels }, (_, channel) => channel);
    const channels =
      picked === undefined ? all.filter((channel) => channel === 0 || !repeatsFirst(recording, channel)) : [picked];
    let pictures: Catch[] = [];
    const unknown: UnknownVis[] = [];
    let mistuned: Mistuning | undefined;
    for (const channel of channels) {
      receiveAll(
        blocksOf(recording, channel),
        { ...options, rate: recording.rate },
        {
          picture({ rgb, ...picture }) {
            const { firstLine, lines, width } = picture;
            pictures = withBest(pictures, {
              ...picture,
              channel,
              rows: share(rgb.subarray(firstLine * width * 3, (firstLine + lines) * width * 3)),
            });
          },
          mistuned(signal) {
            mistuned ??= signal;
          },
          unknownVis(header) {
            if (!unknown.some(({ startMs }) => Math.abs(startMs - header.startMs) < SAME_HEADER_MS))
              unknown.push(header);
          },
        },
      );
    }
    return { pictures: pictures.sort((a, b) => a.startMs - b.startMs), unknown, mistuned };
  },
);
