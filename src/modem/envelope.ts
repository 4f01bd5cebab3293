// The envelope numbers a message's frames and checks the whole. docs/modem/envelope.md gives it byte by byte.
import { CHECKS, withCheck, withoutCheck } from './coding/checks.ts';

/** Version 1. No UTF-8 text holds this byte, nor the six after it, which are kept for later versions. */
const MARK = 0xf9;
const ID_BYTES = 2;
const FRAME_CHECK = { ...CHECKS.crc32, bytes: 2 };
const MESSAGE_CHECK = CHECKS.crc32;
const FIXED_BYTES = 1 + ID_BYTES + FRAME_CHECK.bytes;
const MAX_NUMBER_BYTES = 5;

/** One frame's share of a message. */
export interface Piece {
  /** The same in all the frames of a message. */
  readonly id: number;
  readonly index: number;
  readonly bytes: Uint8Array;
}

/** Seven bits to a byte, lowest first, with the top bit set on all but the last. */
const writeNumber = (value: number): number[] =>
  value < 128 ? [value] : [128 + (value % 128), ...writeNumber(Math.floor(value / 128))];

function readNumber(bytes: Uint8Array): { value: number; rest: Uint8Array } | undefined {
  const length = bytes.subarray(0, MAX_NUMBER_BYTES).findIndex((byte) => byte < 128) + 1;
  if (length === 0) return undefined;
  return {
    value: bytes.subarray(0, length).reduceRight((high, byte) => 128 * high + (byte % 128), 0),
    rest: bytes.subarray(length),
  };
}

/** How a message is cut. Every frame but the last is full. */
export interface Cut {
  readonly frames: number;
  /** The bytes of the message in each. */
  readonly pieceBytes: number;
  readonly indexBytes: number;
  /** What all the frames come to. */
  readonly totalBytes: number;
}

const contentBytes = (length: number): number => writeNumber(length).length + length + MESSAGE_CHECK.bytes;

/** Absent when frames of this size have no room for anything but the envelope. */
export function cutFor(length: number, frameBytes: number): Cut | undefined {
  for (let indexBytes = 1; FIXED_BYTES + indexBytes < frameBytes && indexBytes <= MAX_NUMBER_BYTES; indexBytes++) {
    const pieceBytes = frameBytes - FIXED_BYTES - indexBytes;
    const frames = Math.ceil(contentBytes(length) / pieceBytes);
    const totalBytes = contentBytes(length) + frames * (FIXED_BYTES + indexBytes);
    if (frames <= 128 ** indexBytes) return { frames, pieceBytes, indexBytes, totalBytes };
  }
  return undefined;
}

/** Writes the message's frames end to end. */
export function wrap(message: Uint8Array, { frames, pieceBytes, indexBytes, totalBytes }: Cut): Uint8Array {
  const into = new Uint8Array(totalBytes);
  const content = withCheck(Buffer.concat([Uint8Array.from(writeNumber(message.length)), message]), MESSAGE_CHECK);
  // The size of the pieces is mixed in, so that two cuts of one message are not taken for each other.
  const id = (content.at(-2) ?? 0) * 256 + (content.at(-1) ?? 0) + pieceBytes;
  for (let index = 0; index < frames; index++) {
    const number = Array.from(
      { length: indexBytes },
      (_, place) => (Math.floor(index / 128 ** place) % 128) + (place < indexBytes - 1 ? 128 : 0),
    );
    const frame = Buffer.concat([
      Uint8Array.of(MARK, id >> 8, id, ...number),
      content.subarray(index * pieceBytes, (index + 1) * pieceBytes),
    ]);
    into.set(withCheck(frame, FRAME_CHECK), index * (FIXED_BYTES + indexBytes + pieceBytes));
  }
  return into;
}

/** Absent for a frame that is no part of an envelope. */
export function pieceOf(frame: Uint8Array): Piece | undefined {
  const checked = frame[0] === MARK ? withoutCheck(frame, FRAME_CHECK) : undefined;
  const index = checked && readNumber(checked.subarray(1 + ID_BYTES));
  return index && index.rest.length > 0
    ? { id: 256 * frame[1] + frame[2], index: index.value, bytes: index.rest }
    : undefined;
}

/** Where the message lies in its joined pieces, once the first few are known. */
export function messageSpan(opening: Uint8Array): [from: number, to: number] | undefined {
  const length = readNumber(opening);
  if (!length) return undefined;
  const from = opening.length - length.rest.length;
  return [from, from + length.value];
}

/** The bytes that all of its pieces come to. */
export function expectedBytes(opening: Uint8Array): number | undefined {
  const span = messageSpan(opening);
  return span && span[1] + MESSAGE_CHECK.bytes;
}

/** The message in its joined pieces, if its check passes. */
export function unwrap(content: Uint8Array): Uint8Array | undefined {
  const checked = withoutCheck(content, MESSAGE_CHECK);
  const length = checked && readNumber(checked);
  return length && length.value === length.rest.length ? length.rest : undefined;
}
