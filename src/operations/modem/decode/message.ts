// From frames to what was sent, and what is known to be missing from it.
import { Problem } from '../../../core/problem.ts';
import type { Warnings } from '../../../core/warnings.ts';
import { Assembler, describeLoss } from '../../../modem/assembler.ts';
import { type Piece, pieceOf } from '../../../modem/envelope.ts';
import type { FrameFault } from '../../../modem/receive/frame.ts';
import type { FrameReport } from './listen.ts';

export type EnvelopeChoice = 'auto' | boolean;

export interface Message {
  readonly data: Uint8Array;
  readonly enveloped: boolean;
  /** Why `data` is known to be short. */
  readonly loss?: { readonly code: string; readonly detail: string };
}

const FAULTS: Readonly<Record<FrameFault, { code: string; cause: string; remedy: string }>> = {
  header: {
    code: 'bad-header',
    cause: 'has a preamble but a bad header',
    remedy: 'Record with less noise and echo, and see that both ends use one profile',
  },
  check: {
    code: 'bad-check',
    cause: 'has a good header, but its payload failed its check',
    remedy: 'Record with less noise and echo, or send with a slower profile',
  },
  cut: { code: 'cut-frame', cause: 'is cut off by the end of the recording', remedy: 'Record for longer' },
  unsupported: {
    code: 'unsupported-frame',
    cause: 'has a header that names a code, a constellation or a length that we cannot read',
    remedy: 'Send with a standard profile',
  },
};

export function describeFault(fault: FrameFault, startMs: number): { code: string; detail: string } {
  const { code, cause, remedy } = FAULTS[fault];
  return { code, detail: `The frame at ${startMs} ms ${cause}. ${remedy}.` };
}

function frameLoss(frames: readonly FrameReport[]): Message['loss'] {
  const failed = frames.filter(({ fault }) => fault);
  const [first] = failed;
  if (!first?.fault) return undefined;
  const { code, detail } = describeFault(first.fault, first.startMs);
  return { code, detail: `${failed.length} of ${frames.length} frames failed. ${detail}` };
}

function unwrapped(pieces: readonly Piece[], frames: readonly FrameReport[], warnings: Warnings): Message {
  const assembler = new Assembler();
  const messages: Uint8Array[] = [];
  let repeats = 0;
  for (const piece of pieces) {
    const message = assembler.add(piece);
    if (!message) continue;
    const previous = messages.at(-1);
    if (previous && Buffer.compare(message, previous) === 0) repeats++;
    else messages.push(message);
  }
  const losses = assembler.finish();
  const foreign = frames.filter(({ data }) => data).length - pieces.length;
  const failed = frameLoss(frames);
  repeats += assembler.repeats;
  if (repeats > 0)
    warnings.add({ code: 'repeated-frame', count: repeats, detail: 'Frames came more than once, and were used once.' });
  if (foreign > 0) {
    const detail = 'Frames that are no part of an envelope were left out. envelope=false gives every frame as it is.';
    warnings.add({ code: 'foreign-frame', count: foreign, detail });
  }
  if (failed && losses.length === 0) {
    warnings.add({ code: 'failed-frame', detail: `Every message that was heard is whole, but ${failed.detail}` });
  }
  return {
    data: Buffer.concat([...messages, ...losses.map(({ bytes }) => bytes)]),
    enveloped: true,
    loss: losses[0] && {
      code: 'lost-frame',
      detail: `${describeLoss(losses[0])} ${failed?.detail ?? 'Send it again.'}`,
    },
  };
}

export function messageIn(frames: readonly FrameReport[], envelope: EnvelopeChoice, warnings: Warnings): Message {
  const good = frames.flatMap(({ data }) => (data ? [data] : []));
  const pieces = envelope === false ? [] : good.flatMap((frame) => pieceOf(frame) ?? []);
  // One plain frame in 16 million looks like a piece, so a lone one among many proves nothing unless it is a whole message.
  const isChance = envelope === 'auto' && pieces.length === 1 && good.length > 2 && !new Assembler().add(pieces[0]);
  if (pieces.length > 0 && !isChance) return unwrapped(pieces, frames, warnings);
  if (envelope === true && good.length > 0) {
    throw new Problem(
      422,
      'no-envelope',
      `None of the ${good.length} good frames is part of an envelope. Send with envelope=true, or decode without it.`,
    );
  }
  return { data: Buffer.concat(good), enveloped: false, loss: frameLoss(frames) };
}
