import type { Recording } from '../../audio/files/recording.ts';
import { type MonoSignal, monoSignal } from '../../audio/mix/mono.ts';
import { source } from '../../pipeline/sound/sound.ts';

export interface Clip {
  readonly recording: Recording;
  readonly rate: number;
  readonly gain: number;
}

const FADE_MS = 2;
/** An end is abrupt when it lies this much further from zero than any sample near it lies from the next. */
const ABRUPT = 1.5;

/** `samples` run inward from an end of the clip. Those just inside it are left out, since resampling rings there. */
function isAbrupt(samples: Float32Array): boolean {
  let steepest = 0;
  for (let at = samples.length >> 2; at + 1 < samples.length; at++)
    steepest = Math.max(steepest, Math.abs(samples[at + 1] - samples[at]));
  return Math.abs(samples[0]) > ABRUPT * steepest;
}

/** Fades an end that was cut in mid-wave, which would click. Any other is left as it is. */
function softenEnds(signal: MonoSignal, fadeFrames: number, from: number, samples: Float32Array): void {
  const probeFrames = Math.min(signal.frames, 2 * fadeFrames);
  const fade = (frameAt: (depth: number) => number): void => {
    for (let depth = 0; depth < fadeFrames; depth++) {
      const at = frameAt(depth) - from;
      if (at >= 0 && at < samples.length) samples[at] *= (1 - Math.cos((Math.PI * depth) / fadeFrames)) / 2;
    }
  };
  if (from < fadeFrames && isAbrupt(signal.read(0, probeFrames))) fade((depth) => depth);
  const nearEnd = from + samples.length > signal.frames - fadeFrames;
  if (nearEnd && isAbrupt(signal.read(signal.frames - probeFrames, probeFrames).toReversed()))
    fade((depth) => signal.frames - 1 - depth);
}

export const clipSource = source<Clip>(
  import.meta.url,
  'clipSource',
  ({ spec: { recording, rate, gain }, from, frames }) => {
    const signal = monoSignal(recording, { rate });
    const samples = signal.read(from, frames);
    if (gain !== 1) for (let at = 0; at < frames; at++) samples[at] *= gain;
    softenEnds(signal, Math.round((FADE_MS * rate) / 1000), from, samples);
    return { samples };
  },
);
