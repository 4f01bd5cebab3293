import { basebandRate, type Profile } from '../../../modem/profile.ts';
import type { HeardFrame } from '../../../modem/receive/frame.ts';
import { Receiver } from '../../../modem/receive/receiver.ts';

/** A frame that is being read. */
export interface OpenFrame {
  /** When its header had come. */
  readonly sinceMs: number;
  readonly profile: Profile;
  /** How much of it is held, at its profile's baseband rate. */
  readonly samples: number;
}

/** Finds the frames of several profiles in mono samples. */
export class FrameFinder {
  readonly #profiles: readonly Profile[];
  readonly #rate: number;
  readonly #startMs: number;
  #listeners: { readonly profile: Profile; readonly receiver: Receiver; sinceMs: number }[] = [];
  #samples = 0;

  /** `startMs` is the time of the first sample. */
  constructor(profiles: readonly Profile[], rate: number, startMs = 0) {
    this.#profiles = profiles;
    this.#rate = rate;
    this.#startMs = startMs;
  }

  /** The time after the last sample. */
  get nowMs(): number {
    return this.#startMs + (1000 * this.#samples) / this.#rate;
  }

  get openFrames(): OpenFrame[] {
    return this.#listeners
      .filter(({ receiver }) => receiver.inFrame)
      .map(({ profile, sinceMs }) => ({
        profile,
        sinceMs,
        samples: ((this.nowMs - sinceMs) * basebandRate(profile)) / 1000,
      }));
  }

  /** The frames that these samples complete. */
  push(samples: Float32Array): HeardFrame[] {
    const beforeMs = this.nowMs;
    if (this.#listeners.length === 0) {
      this.#listeners = this.#profiles.map((profile) => ({
        profile,
        receiver: new Receiver(profile, this.#rate, beforeMs),
        sinceMs: beforeMs,
      }));
    }
    this.#samples += samples.length;
    return this.#listeners
      .flatMap((listener) => {
        const wasInFrame = listener.receiver.inFrame;
        const frames = listener.receiver.push(samples);
        if (!wasInFrame || frames.length > 0) listener.sinceMs = beforeMs;
        return frames;
      })
      .sort(byStart);
  }

  /** The sound has stopped for now. Gives a frame that ended with it, and keeps one that it broke into. */
  pause(): HeardFrame[] {
    return this.#listeners.some(({ receiver }) => receiver.hasWholeFrame) ? this.flush() : [];
  }

  /** Ends the signal, and gives its last frames. What is pushed next is a new signal. */
  flush(): HeardFrame[] {
    return this.#listeners
      .splice(0)
      .flatMap(({ receiver }) => receiver.finish())
      .sort(byStart);
  }
}

export const byStart = (a: HeardFrame, b: HeardFrame): number => a.startMs - b.startMs;
