import { BLOCK_SAMPLES, type Samples } from '../samples/samples.ts';
import type { Signal } from '../samples/signal.ts';
import { STORED_FORMATS, type Storage, unpackAt, unpackPcm } from '../samples/unpack.ts';

/** How a recording's frames lie in memory. */
export interface RecordingLayout extends Storage {
  readonly rate: number;
  readonly channels: number;
  /** A WAV channel mask, where the file names its speakers. */
  readonly speakers?: number;
}

/** Audio that was sent to us. Plain data over shared memory, so any thread can read it. */
export interface Recording extends RecordingLayout {
  readonly frames: number;
  /** Interleaved samples. For PCM, this is the upload itself. */
  readonly data: Uint8Array;
  /** Decoded from a lossy codec, so that its sample format says nothing of its depth. */
  readonly lossy?: boolean;
}

export const storedFrameBytes = ({ channels, sample }: RecordingLayout): number =>
  channels * STORED_FORMATS[sample].bytes;

/** Fills `out`, which is silent, with interleaved frames as far as the recording has them. */
function readInto<Out extends Samples>(recording: Recording, from: number, out: Out): Out {
  const { channels, data } = recording;
  const first = Math.max(from, 0);
  const end = Math.min(from + out.length / channels, recording.frames);
  if (first >= end) return out;
  const size = storedFrameBytes(recording);
  const part = out.subarray((first - from) * channels, (end - from) * channels);
  unpackPcm(data.subarray(first * size, end * size), recording, part);
  return out;
}

/** A new array of one channel, or else of all, interleaved. Frames outside the recording are silence. */
export function readFrames(recording: Recording, from: number, frames: number, channel?: number): Float32Array {
  const { channels } = recording;
  if (channel === undefined || channels === 1) return readInto(recording, from, new Float32Array(frames * channels));
  const out = new Float32Array(frames);
  const blockFrames = Math.ceil(BLOCK_SAMPLES / channels);
  for (let done = 0; done < frames; done += blockFrames) {
    const count = Math.min(blockFrames, frames - done);
    const block = readFrames(recording, from + done, count);
    for (let frame = 0; frame < count; frame++) out[done + frame] = block[frame * channels + channel];
  }
  return out;
}

export function recordingSignal(recording: Recording): Signal {
  const size = storedFrameBytes(recording);
  return {
    channels: recording.channels,
    frames: recording.frames,
    fill: (planes, span) =>
      planes.putFrames(span, (address, { first, end }) =>
        unpackAt(recording.data.subarray(first * size, end * size), recording, address, planes.type),
      ),
  };
}
