import type { Soft } from './bits.ts';

/** An error-correcting code. */
export interface Code {
  /** Its number in a frame's header. */
  readonly id: number;
  codedLength(length: number): number;
  encode(data: Uint8Array): Uint8Array;
  /** Gives soft values for `length` bytes, so that what one code cannot mend is left to the next with its doubts. */
  decode(soft: Soft, length: number): Soft;
}
