// Headers and payloads are coded alike: check, whitening, inner code, outer code.
import { harden, type Soft } from './bits.ts';
import { CHECKS, type CheckName, withCheck, withoutCheck } from './checks.ts';
import type { Code } from './code.ts';
import { CODES, type CodeName } from './codes.ts';
import { deinterleave, interleave } from './interleaver.ts';

/** In Quiet's words the inner code is applied first, and the outer one is nearest the channel. */
export interface Coding {
  readonly check: CheckName;
  readonly inner: CodeName;
  readonly outer: CodeName;
}

const WHITENING = Uint8Array.of(0xb4, 0x6a, 0x8b, 0xc5);

/** In place. It undoes itself. */
export function whiten(bytes: Uint8Array): Uint8Array {
  for (let at = 0; at < bytes.length; at++) bytes[at] ^= WHITENING[at & 3];
  return bytes;
}

export const whitenSoft = (soft: Soft): Soft =>
  soft.map((value, bit) => ((WHITENING[(bit >> 3) & 3] >> (7 - (bit & 7))) & 1 ? -value : value));

/** A stage without a code is skipped, and its interleaving with it. */
const stagesOf = ({ inner, outer }: Coding): Code[] =>
  [inner, outer].filter((name) => name !== 'none').map((name) => CODES[name]);

/** Neither stage is convolutional. */
export const takesHardBits = ({ inner, outer }: Coding): boolean =>
  ![inner, outer].some((name) => name.startsWith('v2'));

export const packedLength = (length: number, coding: Coding): number =>
  stagesOf(coding).reduce((bytes, code) => code.codedLength(bytes), length + CHECKS[coding.check].bytes);

export const pack = (data: Uint8Array, coding: Coding): Uint8Array =>
  stagesOf(coding).reduce(
    (bytes, code) => interleave(code.encode(bytes)),
    whiten(withCheck(data, CHECKS[coding.check])),
  );

function decode(soft: Soft, [code, ...later]: readonly Code[], length: number): Soft {
  if (!code) return soft.subarray(0, 8 * length);
  return code.decode(deinterleave(decode(soft, later, code.codedLength(length))), length);
}

/** The `length` bytes that were packed, if their check passes. Soft values past the packet's end are ignored. */
export function unpack(soft: Soft, length: number, coding: Coding): Uint8Array | undefined {
  const check = CHECKS[coding.check];
  return withoutCheck(whiten(harden(decode(soft, stagesOf(coding), length + check.bytes))), check);
}
