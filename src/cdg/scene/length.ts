import { assertWithin, type Limits } from '../../core/limits.ts';
import { locate, Problem } from '../../core/problem.ts';
import { COLUMNS, HEIGHT, ROWS, TILE_HEIGHT, TILE_WIDTH, WIDTH } from '../geometry.ts';
import { PACKETS_PER_SECOND } from '../packet.ts';
import { DIRECTIONS, distanceOf, isSmooth, type Motion, type Players, type Scene, type Step } from './scene.ts';

/** Holds even where there are no limits: a day's stream is 622 MB, and it is made in one piece. */
const LONGEST_SECONDS = 86_400;

export function assertLength(seconds: number, limits: Limits, subject = 'The scene'): void {
  assertWithin(limits, 'maxSeconds', seconds, subject);
  if (seconds > LONGEST_SECONDS)
    throw new Problem(413, 'too-long', `${subject} can last 24 hours at most. Shorten it.`);
}

/** The least time for a scroll or a pan: its speed's, or a packet for each move. */
export function travelSeconds(motion: Motion, distance: number, players: Players): number {
  const tile = DIRECTIONS[motion.direction].x ? TILE_WIDTH : TILE_HEIGHT;
  const stride = isSmooth(motion, players) ? 1 : tile;
  return distance / Math.min(motion.speed, stride * PACKETS_PER_SECOND);
}

/** All but line ends and the characters that are sure to have ink and a cell of their own. */
const MAY_BE_FREE = /[^\n!-~\u00c0-\u02af\u0391-\u0481\u05d0-\u05ea\u2500-\u259f]+/g;

/**
 * Gives the least time for each step in turn, if it prints. A screenful may match what is there already. After that,
 * each line end scrolls and each letter lands on a blank row, which is counted as a packet whatever its colour.
 */
function printingClock(): (step: Step) => number {
  const screenful = ROWS * COLUMNS;
  let free = screenful;
  return (step) => {
    if (step.op !== 'print') {
      if (step.op !== 'wait') free = screenful;
      return 0;
    }
    const letters = step.text.replace(MAY_BE_FREE, '').length;
    const packets = Math.max(0, letters - free);
    free -= letters - packets;
    return packets / PACKETS_PER_SECOND;
  };
}

/** No letter is narrower than this share of its size. */
const LEAST_LETTER_WIDTH = 0.2;

function leastCrawlDistance({ text, direction, size = TILE_HEIGHT }: Step<'crawl'>): number {
  const inked = text.replace(MAY_BE_FREE, '');
  const letters = inked.replaceAll('\n', '').length;
  const width = letters * size * LEAST_LETTER_WIDTH;
  return direction === 'up' ? HEIGHT + size * Math.max(inked.length - letters, width / WIDTH) : WIDTH + width;
}

function statedSeconds(step: Step, players: Players): number {
  switch (step.op) {
    case 'wait':
      return step.seconds ?? (step.packets ?? 0) / PACKETS_PER_SECOND;
    case 'fadeIn':
    case 'fadeOut':
      return step.seconds;
    case 'scroll':
      return travelSeconds(step, distanceOf(step), players);
    case 'crawl':
      return travelSeconds(step, leastCrawlDistance(step), players);
    default:
      return 0;
  }
}

/** How long a scene lasts at the least, without its pictures. Refuses one that is too long already, before any work. */
export function leastSeconds({ steps, duration = 0, players }: Scene, limits: Limits): number {
  let longest = 0;
  const reach = (seconds: number, pointer: string): void => {
    if (seconds <= longest) return;
    longest = seconds;
    try {
      assertLength(Math.round(seconds * PACKETS_PER_SECOND) / PACKETS_PER_SECOND, limits);
    } catch (error) {
      throw locate(error, pointer);
    }
  };
  const printingSeconds = printingClock();
  let now = 0;
  for (const [number, step] of steps.entries()) {
    now = Math.max(now, step.at ?? 0) + statedSeconds(step, players) + printingSeconds(step);
    reach(now + (step.op === 'cycle' ? (step.seconds ?? 0) : 0), `/steps/${number}`);
  }
  reach(duration, '/duration');
  return longest;
}
