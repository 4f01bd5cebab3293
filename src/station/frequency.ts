import { messageOf } from '../core/problem.ts';
import { askFrequencyHz, type RigAddress } from './rig.ts';

/** A rigctld that fails as slowly as this would hold reception up, and is left alone for a while. */
const SLOW_MS = 2000;
const REST_MS = 60_000;

/** Gives a function that asks for the frequency, and gives null when it cannot be had. */
export function frequencyAsker(address: RigAddress, onFailure: (detail: string) => void): () => Promise<number | null> {
  let restsUntilMs = 0;
  return async () => {
    const begunMs = performance.now();
    if (begunMs < restsUntilMs) return null;
    try {
      return await askFrequencyHz(address);
    } catch (error) {
      if (performance.now() > begunMs + SLOW_MS) restsUntilMs = performance.now() + REST_MS;
      onFailure(messageOf(error));
      return null;
    }
  };
}
