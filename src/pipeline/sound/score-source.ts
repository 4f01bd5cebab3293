import { playScore } from '../../dsp/oscillator.ts';
import type { Score } from '../../dsp/score.ts';
import { source } from './sound.ts';

export const scoreSource = source<{ readonly score: Score; readonly rate: number }>(
  import.meta.url,
  'scoreSource',
  ({ spec, from, frames }) => ({
    samples: playScore(spec.score, spec.rate, from, frames),
  }),
);
