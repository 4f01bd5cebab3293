import { type Recording, readFrames } from '../../audio/recording.ts';
import { asBuffer } from '../../core/bytes.ts';
import { task } from '../../core/task.ts';
import type { Picture, UnknownVis } from '../../sstv/receive/events.ts';
import { type ReceiverOptions, receiveAll } from '../../sstv/receive/receiver.ts';

const BLOCK_FRAMES = 32768;
/** Two channels' copies of one header lie closer than this. */
const SAME_HEADER_MS = 500;

export interface Listening extends Omit<ReceiverOptions, 'rate'> {
  readonly recording: Recording;
  /** By default, each that differs from the first. */
  readonly channel?: number;
}

/** Without its black rows, so that many short pieces take no more memory than one long picture. */
export interface Catch extends Omit<Picture, 'rgb'> {
  readonly channel: number;
  readonly rows: Uint8Array;
}

export interface Heard {
  readonly pictures: Catch[];
  readonly unknown: UnknownVis[];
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

const isSame = (a: Catch, b: Catch): boolean =>
  a.channel !== b.channel &&
  a.mode === b.mode &&
  Math.min(a.endMs, b.endMs) - Math.max(a.startMs, b.startMs) > Math.min(a.endMs - a.startMs, b.endMs - b.startMs) / 2;

/** A tenth of the picture is worth 6 dB. */
const meritOf = ({ lines, height, snrDb }: Catch): number => (60 * lines) / height + snrDb;

/** Adds a picture, unless another channel had it better. */
function withBest(pictures: readonly Catch[], added: Catch): Catch[] {
  const copies = pictures.filter((picture) => isSame(picture, added));
  if (copies.some((copy) => meritOf(copy) >= meritOf(added))) return [...pictures];
  return [...pictures.filter((picture) => !copies.includes(picture)), added];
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
              rows: rgb.slice(firstLine * width * 3, (firstLine + lines) * width * 3),
            });
          },
          unknownVis(header) {
            if (!unknown.some(({ startMs }) => Math.abs(startMs - header.startMs) < SAME_HEADER_MS))
              unknown.push(header);
          },
        },
      );
    }
    return { pictures: pictures.sort((a, b) => a.startMs - b.startMs), unknown };
  },
);
