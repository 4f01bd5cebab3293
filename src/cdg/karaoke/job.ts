import type { Cell } from '../geometry.ts';
import { packetsIn } from '../packet.ts';
import type { Band } from './grid.ts';
import { cellsInReadingOrder, type Sign } from './sign.ts';
import { type Step, stepsOf } from './wipe.ts';

/** Unhurried drawing takes one packet in three, and leaves one each for the outline and for a smooth wipe. */
export const EASY_PACE = 3;
export const ERASING_PACE = 2;
/** A line should be whole this long before it is sung. */
const READING_TIME = packetsIn(1.2);

/** One packet of drawing: a tile of the letters, or an empty one over the old sign. */
export interface Stroke {
  readonly cell: Cell;
  readonly erases: boolean;
}

/** The packets that a sign cannot do without, and the positions that they have been given so far. */
export interface Job {
  readonly sign: Sign;
  /** The job whose sign this one replaces. */
  readonly replaces: Job | undefined;
  strokes: readonly Stroke[];
  readonly strokesAt: number[];
  readonly steps: readonly Step[];
  readonly stepsAt: number[];
  /** The last moment to start at the easy pace, if this sign and all later ones are to be whole in good time. */
  easyUntil: number;
}

export const isDrawn = ({ strokes, strokesAt }: Job): boolean => strokesAt.length === strokes.length;
export const nextStep = ({ steps, stepsAt }: Job): Step | undefined => steps[stepsAt.length];

const isStale = (cell: Cell, old: Job | undefined): boolean =>
  old !== undefined && (old.sign.fill.touches(cell) || old.sign.outline.touches(cell));

/** Drawing straight over the old sign is cheapest, but shows half of each. With time to spare, the old one goes first. */
export function eraseFirstIfEarly(job: Job, position: number): void {
  const stale = job.strokes.filter(({ cell }) => isStale(cell, job.replaces));
  const strokes = [
    ...stale.map(({ cell }) => ({ cell, erases: true })),
    ...job.strokes.filter(({ erases }) => !erases),
  ];
  const easyUntil = job.easyUntil - (strokes.length - job.strokes.length) * EASY_PACE;
  if (position < easyUntil) Object.assign(job, { strokes, easyUntil });
}

/** One job for each sign, in the same order. */
export function jobsOf(signs: readonly Sign[]): Job[] {
  const latest = new Map<Band, Job>();
  const jobs = signs.map((sign) => {
    const replaces = latest.get(sign.band);
    const strokes = cellsInReadingOrder(sign)
      .filter((cell) => sign.fill.touches(cell) || isStale(cell, replaces))
      .map((cell) => ({ cell, erases: !sign.fill.touches(cell) }));
    const job: Job = { sign, replaces, strokes, strokesAt: [], steps: stepsOf(sign), stepsAt: [], easyUntil: Infinity };
    latest.set(sign.band, job);
    return job;
  });
  let deadline = Infinity;
  for (const job of jobs.toReversed()) {
    deadline = Math.min(deadline, job.sign.start - READING_TIME) - job.strokes.length * EASY_PACE;
    job.easyUntil = deadline;
  }
  return jobs;
}
