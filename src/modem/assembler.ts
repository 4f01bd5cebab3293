import { getOrMake } from '../core/maps.ts';
import { CHECKS } from './coding/checks.ts';
import { expectedBytes, messageSpan, type Piece, unwrap } from './envelope.ts';

/** A message's length is written within its first five bytes, and so within this many pieces. */
const OPENING_PIECES = 5;

/** A message that did not arrive whole. */
export interface Loss {
  /** The frames that it was sent in, if its first arrived to tell. */
  readonly frames?: number;
  readonly arrived: number;
  /** The index of the first that is missing. Absent when all came, and the message's own check failed. */
  readonly firstMissing?: number;
  /** What there is of it, in order. */
  readonly bytes: Uint8Array;
}

class Draft {
  readonly pieces = new Map<number, Uint8Array>();
  #held = 0;

  add({ index, bytes }: Piece): void {
    this.pieces.set(index, bytes);
    this.#held += bytes.length;
  }

  get isFull(): boolean {
    return this.#held === expectedBytes(this.#leading(OPENING_PIECES));
  }

  get message(): Uint8Array | undefined {
    return unwrap(this.#leading(Infinity));
  }

  /** The CRC of each piece, by its index. */
  get fingerprints(): Map<number, number> {
    return new Map([...this.pieces].map(([index, bytes]) => [index, CHECKS.crc32.of(bytes)]));
  }

  get loss(): Loss {
    const opening = this.#leading(OPENING_PIECES);
    const pieceBytes = this.pieces.get(0)?.length ?? 0;
    const expected = expectedBytes(opening);
    const [from, to] = messageSpan(opening) ?? [0, Infinity];
    const parts = [...this.pieces]
      .sort(([a], [b]) => a - b)
      .map(([index, bytes]) =>
        bytes.subarray(Math.max(0, from - index * pieceBytes), Math.max(0, to - index * pieceBytes)),
      );
    const frames = expected && Math.ceil(expected / pieceBytes);
    let firstMissing = 0;
    while (this.pieces.has(firstMissing)) firstMissing++;
    return {
      frames,
      arrived: parts.length,
      firstMissing: firstMissing === frames ? undefined : firstMissing,
      bytes: Buffer.concat(parts),
    };
  }

  /** The pieces before the first gap, joined. */
  #leading(most: number): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let next = this.pieces.get(0); next && parts.length < most; next = this.pieces.get(parts.length))
      parts.push(next);
    return Buffer.concat(parts);
  }
}

/** Puts enveloped messages together from pieces in any order. A second sending fills the gaps in the first. */
export class Assembler {
  /** Pieces that came more than once. */
  repeats = 0;
  readonly #drafts = new Map<number, Draft>();
  /** The fingerprints of the last whole message with each id. An id alone is too short to tell a repeat by. */
  readonly #delivered = new Map<number, Map<number, number>>();
  readonly #losses: Loss[] = [];

  /** Gives the message that this piece completes, if it does. */
  add(piece: Piece): Uint8Array | undefined {
    const earlier = this.#drafts.get(piece.id)?.pieces.get(piece.index);
    if (earlier && Buffer.compare(earlier, piece.bytes) === 0) {
      this.repeats++;
      return undefined;
    }
    // Another message has the same id.
    if (earlier) this.#abandon(piece.id);
    const draft = getOrMake(this.#drafts, piece.id, () => new Draft());
    draft.add(piece);
    const message = draft.isFull ? draft.message : undefined;
    if (!message) return undefined;
    this.#drafts.delete(piece.id);
    this.#delivered.set(piece.id, draft.fingerprints);
    return message;
  }

  /** Gives up on every message that is not whole yet. */
  finish(): Loss[] {
    for (const id of [...this.#drafts.keys()]) this.#abandon(id);
    return this.#losses.splice(0);
  }

  #abandon(id: number): void {
    const draft = this.#drafts.get(id);
    if (!draft) return;
    this.#drafts.delete(id);
    const delivered = this.#delivered.get(id);
    const isRepeat = [...draft.fingerprints].every(([index, crc]) => delivered?.get(index) === crc);
    if (isRepeat) this.repeats += draft.pieces.size;
    else this.#losses.push(draft.loss);
  }
}

export function describeLoss({ frames, arrived, firstMissing }: Loss): string {
  if (firstMissing === undefined) return `All ${arrived} frames of a message arrived, but its check failed.`;
  const count =
    frames === undefined ? `Only ${arrived} of a message's frames` : `Only ${arrived} of a message's ${frames} frames`;
  return `${count} arrived; the first that is lost is frame ${firstMissing}, counting from 0.`;
}
