import { assertWithin, type Limits } from '../../core/limits.ts';
import { locate, Problem } from '../../core/problem.ts';
import { PACKETS_PER_SECOND } from '../packet.ts';
import { distanceOf, type Scene, type Step } from './scene.ts';

/** Holds even where there are no limits: a day's stream is 622 MB, and it is made in one piece. */
const LONGEST_SECONDS = 86_400;

export function assertLength(seconds: number, limits: Limits, subject = 'The scene'): void {
  assertWithin(limits, 'maxSeconds', seconds, subject);
  if (seconds > LONGEST_SECONDS)
    throw new Problem(413, 'too-long', `${subject} can last 24 hours at most. Shorten it.`);
}

function statedSeconds(step: Step): number {
  switch (step.op) {
    case 'wait':
      return step.seconds ?? (step.packets ?? 0) / PACKETS_PER_SECOND;
    case 'fadeIn':
    case 'fadeOut':
      return step.seconds;
    case 'scroll':
      return distanceOf(step) / step.speed;
    default:
      return 0;
  }
}

/** How long a scene lasts even if drawing takes no time. Refuses one that is too long already, before any work. */
export function leastSeconds({ steps, duration = 0 }: Scene, limits: Limits): number {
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
  let now = 0;
  for (const [number, step] of steps.entries()) {
    now = Math.max(now, step.at ?? 0) + statedSeconds(step);
    reach(now + (step.op === 'cycle' ? (step.seconds ?? 0) : 0), `/steps/${number}`);
  }
  reach(duration, '/duration');
  return longest;
}
