import { task } from '../../core/task.ts';
import { playScore } from '../../dsp/oscillator.ts';
import type { Score } from '../../dsp/score.ts';
import { itemOf, type SharedList, shareList } from '../../pipeline/shared-list.ts';
import { scoreSource } from '../../pipeline/sound/score-source.ts';
import { type Sound, type Source, source } from '../../pipeline/sound/sound.ts';
import { modemSource } from '../modem/source.ts';
import { clipSource } from './clip-source.ts';

/** All in a few blocks of shared memory, since it is sent with every slice. */
export interface Programme {
  readonly rate: number;
  /** The tones and Morse. It is silent wherever an insert plays. */
  readonly score: Score;
  /** The inserts' sounds, in order, and the frame on which each starts. */
  readonly sounds: SharedList<Sound>;
  readonly starts: Float64Array;
}

/** It copies all but the largest arrays. */
export const shareSounds = task(import.meta.url, 'shareSounds', shareList<Sound>);

/** The first insert that has not ended. */
interface Progress {
  readonly index: number;
  readonly sound?: Sound;
  readonly cursor?: unknown;
}

const SOURCES = Object.fromEntries(
  [scoreSource, modemSource, clipSource].map((each) => [each.id.name, each as Source<unknown, unknown>]),
);

export const sequenceSource = source<Programme, Progress>(
  import.meta.url,
  'sequenceSource',
  ({ spec, cursor, from, frames }) => {
    const { score, rate, sounds, starts } = spec;
    const end = from + frames;
    let progress = cursor ?? { index: 0 };
    const startsInTime = (): boolean => starts[progress.index] < end;
    if (!startsInTime()) return { samples: playScore(score, rate, from, frames), cursor: progress };

    const samples = playScore(score, rate, from, frames).slice();
    while (startsInTime()) {
      const { index, sound = itemOf(sounds, index) } = progress;
      const first = Math.max(from, starts[index]);
      const last = Math.min(end, starts[index] + sound.frames);
      const block = SOURCES[sound.source.name].run({
        spec: sound.spec,
        cursor: progress.cursor,
        from: first - starts[index],
        frames: last - first,
      });
      samples.set(block.samples, first - from);
      if (last < starts[index] + sound.frames) return { samples, cursor: { index, sound, cursor: block.cursor } };
      progress = { index: index + 1 };
    }
    return { samples, cursor: progress };
  },
);
