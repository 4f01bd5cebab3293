import { parity } from './coding/bits.ts';

/** A shift register that is fed the parity of its bits under `mask`. */
export interface Sequence {
  readonly width: number;
  readonly mask: number;
  readonly start: number;
}

export const periodOf = ({ width }: Sequence): number => 2 ** width - 1;

export function bitsOfSequence(sequence: Sequence, count = periodOf(sequence)): Uint8Array {
  const period = periodOf(sequence);
  const bits = new Uint8Array(count);
  for (let at = 0, register = sequence.start; at < count; at++) {
    bits[at] = parity(register & sequence.mask);
    register = (2 * register + bits[at]) & period;
  }
  return bits;
}

const STANDARD_MASKS = [0x3, 0x5, 0x9, 0x12, 0x21, 0x44, 0x8e, 0x108];

/** The sequence that Quiet uses for a width from 2 to 9, where it names no other. */
export const standardSequence = (width: number): Sequence => ({
  width,
  mask: STANDARD_MASKS[width - 2],
  start: 2 ** (width - 1),
});

/** As a profile writes it: the polynomial with its constant term, and the seed with its bits in reverse. */
export function sequenceFrom(width: number, polynomial: number, seed: number): Sequence {
  let start = 0;
  for (let bit = 0; bit < width; bit++) start = 2 * start + ((seed >> bit) & 1);
  return { width, mask: polynomial >> 1, start };
}
