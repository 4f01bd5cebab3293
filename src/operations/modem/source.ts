import { share, task } from '../../core/task.ts';
import { type Burst, continueBurst, isOver, NEW_BURST, type Voice } from '../../modem/burst.ts';
import { type Cut, wrap } from '../../modem/envelope.ts';
import { source } from '../../pipeline/sound/sound.ts';

/** A longer frame travels from slice to slice in shared memory, and not as a copy. */
const MAX_COPIED_SAMPLES = 2 ** 15;
const PEAK_RUN_SAMPLES = 2 ** 14;

export interface Transmission extends Voice {
  /** The frames' bytes, end to end, in shared memory. */
  readonly bytes: Uint8Array;
  readonly frameBytes: number;
  /** Burst n starts at sample `firstSample + n * burstSpacing`. */
  readonly firstSample: number;
  readonly burstSpacing: number;
  readonly framesPerBurst: number;
}

interface Progress {
  readonly burst: Burst;
  readonly bursts: number;
  readonly frames: number;
}

function sharedIfLong(samples: Float32Array): Float32Array {
  if (samples.length <= MAX_COPIED_SAMPLES || samples.buffer instanceof SharedArrayBuffer) return samples;
  return new Float32Array(share(new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength)).buffer);
}

export const modemSource = source<Transmission, Progress>(
  import.meta.url,
  'modemSource',
  ({ spec, cursor, from, frames: count }) => {
    const { bytes, frameBytes, firstSample, burstSpacing, framesPerBurst } = spec;
    let { burst, bursts, frames } = cursor ?? { burst: NEW_BURST, bursts: 0, frames: 0 };
    const nextFrame = (): Uint8Array | undefined =>
      frames * frameBytes < bytes.length && frames < (bursts + 1) * framesPerBurst
        ? bytes.subarray(frames * frameBytes, ++frames * frameBytes)
        : undefined;
    const resumesAt = (): number => firstSample + bursts * burstSpacing + burst.made - from;

    const samples = new Float32Array(count);
    while (resumesAt() < count) {
      burst = continueBurst(spec, burst, samples.subarray(resumesAt()), nextFrame);
      if (isOver(spec, burst)) [burst, bursts] = [NEW_BURST, bursts + 1];
    }
    const baseband = { re: sharedIfLong(burst.baseband.re), im: sharedIfLong(burst.baseband.im) };
    return { samples, cursor: { burst: { ...burst, baseband }, bursts, frames } };
  },
);

export const measurePeak = task(
  import.meta.url,
  'measurePeak',
  ({ spec, length }: { spec: Transmission; length: number }): number => {
    let cursor: Progress | undefined;
    let peak = 0;
    for (let from = 0; from < length; from += PEAK_RUN_SAMPLES) {
      const block = modemSource.run({ spec, cursor, from, frames: Math.min(PEAK_RUN_SAMPLES, length - from) });
      for (let at = 0; at < block.samples.length; at++)
        if (Math.abs(block.samples[at]) > peak) peak = Math.abs(block.samples[at]);
      cursor = block.cursor;
    }
    return peak;
  },
);

export const wrapMessage = task(
  import.meta.url,
  'wrapMessage',
  ({ message, cut }: { message: Uint8Array; cut: Cut }): Uint8Array => share(wrap(message, cut)),
);
