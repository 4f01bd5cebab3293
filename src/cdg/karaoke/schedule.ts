// Shares out 300 packets a second. Each pass gets only what the one before left:
//   1. the coarsest wipe, each step when it is due, and in between the bare letters, by their deadlines;
//   2. outlines, for each line that can have all of its own before it is sung;
//   3. finer wipes.
import { packetsIn, tilePacket } from '../packet.ts';
import { EASY_PACE, ERASING_PACE, eraseFirstIfEarly, isDrawn, type Job, jobsOf, nextStep } from './job.ts';
import { BACKGROUND_INDEX, OUTLINE_INDEX } from './look.ts';
import { cellsInReadingOrder, type Sign } from './sign.ts';
import type { Timeline } from './timeline.ts';
import { writeWipe } from './wipe.ts';

/** A sung line stays this long, unless the next needs its place at once. */
const LINGER = packetsIn(0.4);
const LEAST_LINGER = packetsIn(0.05);
/** An outline must be whole this long before its line, or in a tight spot this share of the line's time on screen. */
const OUTLINE_LEAD = packetsIn(0.5);
const OUTLINE_LEAD_SHARE = 0.4;
/** Lines that open the song had no time to be drawn in, so their outlines may follow while they are sung. */
export const OPENING = packetsIn(2);

/** How a sign fared. */
export interface Outcome {
  readonly sign: Sign;
  /** The most packets by which the wipe of one of its syllables started late. */
  readonly lateness: number;
  readonly wasWholeInTime: boolean;
  readonly hasOutline: boolean;
}

/** The most pressing step that is due: one that starts a syllable, or else the one that has waited longest. */
function dueJob(shown: readonly Job[], position: number): Job | undefined {
  let best: Job | undefined;
  let bestRank = Infinity;
  for (const job of shown) {
    const column = nextStep(job)?.columns[0];
    if (!column || column.due > position) continue;
    const rank = column.isCue ? column.due - position - 1 : column.due;
    if (rank < bestRank) [best, bestRank] = [job, rank];
  }
  return best;
}

function mayDraw(job: Job, position: number, lastDrawnAt: number): boolean {
  const { sign, replaces, strokes, strokesAt, easyUntil } = job;
  const pace = strokes[strokesAt.length].erases ? ERASING_PACE : EASY_PACE;
  const isBehind = position >= easyUntil + strokesAt.length * EASY_PACE;
  if (position < sign.showAt || (!isBehind && position < lastDrawnAt + pace)) return false;
  if (!replaces || strokesAt.length > 0) return true;
  const sungAt = Math.max(replaces.sign.end, replaces.stepsAt.at(-1) ?? 0);
  return !nextStep(replaces) && position >= sungAt + (isBehind ? LEAST_LINGER : LINGER);
}

function drawNext(job: Job, position: number, timeline: Timeline): void {
  const { sign, strokesAt } = job;
  if (strokesAt.length === 0) eraseFirstIfEarly(job, position);
  const { cell, erases } = job.strokes[strokesAt.length];
  timeline.write(position, tilePacket(cell, [BACKGROUND_INDEX, sign.colors[0]], erases ? [] : sign.fill.linesAt(cell)));
  strokesAt.push(position);
}

/** The first pass. No sign is wiped before it is whole, nor replaced before it is wiped. Returns where it ended. */
function placeEssentials(jobs: readonly Job[], from: number, timeline: Timeline): number {
  let shown: Job[] = [];
  let position = from;
  let lastDrawnAt = -Infinity;
  for (let drawing = 0; drawing < jobs.length || shown.length > 0; ) {
    const job: Job | undefined = jobs[drawing];
    const wiping = dueJob(shown, position);
    if (job && isDrawn(job)) {
      if (nextStep(job)) shown.push(job);
      drawing++;
    } else if (wiping) {
      const end = position + (nextStep(wiping)?.cells.length ?? 0);
      wiping.stepsAt.push(position);
      while (position < end) timeline.book(position++);
      if (!nextStep(wiping)) shown = shown.filter((other) => other !== wiping);
    } else if (job && mayDraw(job, position, lastDrawnAt)) {
      drawNext(job, position, timeline);
      lastDrawnAt = position++;
    } else position++;
  }
  return position;
}

/** The second pass. An outline is XORed onto the background, tile by tile behind the letters. */
function placeOutline({ sign, strokes, strokesAt }: Job, timeline: Timeline): boolean {
  const outlined = cellsInReadingOrder(sign).filter((cell) => sign.outline.touches(cell));
  if (outlined.length === 0) return true;
  const firstLetter = strokes.findIndex(({ erases }) => !erases);
  const lastStrokes = new Map(strokes.map(({ cell }, index) => [cell, index]));
  const earliest = outlined.map((cell) => strokesAt[Math.max(firstLetter, lastStrokes.get(cell) ?? 0)]);
  const lead = Math.min(OUTLINE_LEAD, (sign.start - strokesAt[0]) * OUTLINE_LEAD_SHARE);
  const positions = timeline.findSpare(earliest, Math.max(sign.start - Math.max(0, lead), Math.min(OPENING, sign.end)));
  if (!positions) return false;
  for (const [index, cell] of outlined.entries()) {
    const packet = tilePacket(cell, [0, BACKGROUND_INDEX ^ OUTLINE_INDEX], sign.outline.linesAt(cell), true);
    timeline.write(positions[index], packet);
  }
  return true;
}

const latenessOf = ({ steps, stepsAt }: Job): number =>
  steps.reduce(
    (worst, { columns: [first] }, index) => Math.max(worst, first.isCue ? stepsAt[index] - first.due : 0),
    0,
  );

/** Puts the signs of one passage on an empty screen, from a position on. Nothing is written at or after `end`. */
export function schedule(
  signs: readonly Sign[],
  from: number,
  timeline: Timeline,
): { outcomes: Outcome[]; end: number } {
  const jobs = jobsOf(signs);
  const wipedAt = placeEssentials(jobs, from, timeline);
  const outcomes = jobs.map((job) => ({
    sign: job.sign,
    lateness: latenessOf(job),
    wasWholeInTime: job.strokesAt.every((position) => position < job.sign.start),
    hasOutline: placeOutline(job, timeline),
  }));
  for (const { sign, steps, stepsAt } of jobs) writeWipe(sign, steps, stepsAt, timeline);
  return { outcomes, end: signs.reduce((end, sign) => Math.max(end, sign.end), wipedAt) };
}
