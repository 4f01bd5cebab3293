import { messageOf, Problem } from '../core/problem.ts';
import { Rig, type RigAddress } from './rig.ts';

const RETRY_MS = 1000;

export const STILL_KEYED = 'still-keyed';

/**
 * Unkeys, through a new connection each second until one succeeds, and gives up after `forMs`. `sent` is an attempt
 * that is under way already. It is not waited for, since a link that has silently dropped only times out.
 */
export async function unkey(address: RigAddress, forMs: number, sent?: Promise<void>): Promise<void> {
  const open = new Set<Rig>();
  const timers: NodeJS.Timeout[] = [];
  let cause = '';
  const note = (error: unknown): void => {
    cause = ` ${messageOf(error)}`;
  };
  try {
    await new Promise<void>((resolve, reject) => {
      const attempt = async (): Promise<void> => {
        const rig = new Rig(address);
        open.add(rig);
        await rig.setPtt('off').then(resolve, note);
        rig.close();
        open.delete(rig);
      };
      const giveUp = (): void =>
        reject(new Problem(502, STILL_KEYED, `THE RADIO MAY STILL BE KEYED: unkey it by hand.${cause}`));
      timers.push(setInterval(attempt, RETRY_MS), setTimeout(giveUp, forMs));
      void (sent?.then(resolve, note) ?? attempt());
    });
  } finally {
    for (const timer of timers) clearTimeout(timer);
    for (const rig of open) rig.close();
  }
}
