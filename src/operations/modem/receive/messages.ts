import { getOrMake } from '../../../core/maps.ts';
import { Assembler, describeLoss } from '../../../modem/assembler.ts';
import { pieceOf } from '../../../modem/envelope.ts';
import type { HeardFrame } from '../../../modem/receive/frame.ts';
import { describeFault, type EnvelopeChoice } from '../decode/message.ts';

/** An array and its place in a map. */
const PIECE_OVERHEAD_BYTES = 300;

/** An enveloped message or a plain frame, or else word of something that was lost. */
export type Reading =
  | { readonly ok: true; readonly data: Uint8Array<ArrayBuffer>; readonly profile: string; readonly envelope: boolean }
  | { readonly ok: false; readonly code: string; readonly detail: string };

/** A message that was given up. */
export interface LostMessage {
  readonly profile: string;
  readonly code: string;
  readonly detail: string;
}

interface Slot {
  readonly assembler: Assembler;
  readonly profile: string;
  lastMs: number;
  bytes: number;
}

/** Turns frames into messages as they come. */
export class MessageReader {
  /** By the id of their envelope, so that each is given up, and forgotten, in its own time. */
  readonly #slots = new Map<number, Slot>();
  #heldBytes = 0;

  get heldBytes(): number {
    return this.#heldBytes;
  }

  /** Gives nothing for a frame that leaves its message unfinished. */
  read({ data, fault, profile, startMs }: HeardFrame, envelope: EnvelopeChoice, nowMs = startMs): Reading | undefined {
    if (fault) return { ok: false, ...describeFault(fault, startMs) };
    const piece = envelope ? pieceOf(data) : undefined;
    if (!piece) {
      if (envelope !== true) return { ok: true, data, profile, envelope: false };
      return { ok: false, code: 'foreign-frame', detail: `The frame at ${startMs} ms is no part of an envelope.` };
    }
    const slot = getOrMake(this.#slots, piece.id, () => ({ assembler: new Assembler(), profile, lastMs: 0, bytes: 0 }));
    const message = slot.assembler.add(piece);
    const grownBytes = message ? -slot.bytes : data.length + PIECE_OVERHEAD_BYTES;
    slot.lastMs = nowMs;
    slot.bytes += grownBytes;
    this.#heldBytes += grownBytes;
    return message && { ok: true, data: Buffer.from(message), profile, envelope: true };
  }

  /** Gives up the messages that have had no frame since then. */
  giveUp(sinceMs = Infinity): LostMessage[] {
    const lost: LostMessage[] = [];
    for (const [id, { assembler, profile, lastMs, bytes }] of this.#slots) {
      if (lastMs > sinceMs) continue;
      this.#slots.delete(id);
      this.#heldBytes -= bytes;
      for (const loss of assembler.finish()) lost.push({ profile, code: 'lost-frame', detail: describeLoss(loss) });
    }
    return lost;
  }
}
