// Messages to and from a child process. Node's own channel copies a whole message twice on the main thread; here
// arrays are written from where they lie, and read into their place piece by piece.
import type { Readable, Writable } from 'node:stream';
import { bytesOfArray, deserialize, serialize } from '../core/serialize.ts';

export const WIRE_FD = 3;

/** Larger arrays are read into shared memory, so that they go on to a thread without another copy. */
const SHARED_FROM_BYTES = 2 ** 20;

/** A message is a count of pieces, their lengths, and the pieces: each array, and last all the rest. */
export function send(to: Writable, message: unknown): void {
  const pieces: Uint8Array[] = [];
  pieces.push(serialize(message, (array) => [pieces.push(bytesOfArray(array)) - 1, 0]));
  to.cork();
  to.write(bytesOfArray(Float64Array.of(pieces.length, ...pieces.map(({ length }) => length))));
  for (const piece of pieces) to.write(piece);
  to.uncork();
}

/** Yields each array that is to be filled next. */
function* messages<Message>(deliver: (message: Message) => void): Generator<Uint8Array, never> {
  for (;;) {
    const count = new Float64Array(1);
    yield bytesOfArray(count);
    const lengths = new Float64Array(count[0]);
    yield bytesOfArray(lengths);
    const buffers = [...lengths].map(
      (bytes) => new (bytes < SHARED_FROM_BYTES ? ArrayBuffer : SharedArrayBuffer)(bytes),
    );
    for (const buffer of buffers) yield new Uint8Array(buffer);
    deliver(deserialize(new Uint8Array(buffers[buffers.length - 1]), buffers));
  }
}

export function receive<Message>(from: Readable, deliver: (message: Message) => void): void {
  const reader = messages(deliver);
  let room = reader.next().value;
  from.on('data', (chunk: Buffer) => {
    for (let at = 0; at < chunk.length; ) {
      const copied = chunk.copy(room, 0, at);
      at += copied;
      room = room.subarray(copied);
      while (room.length === 0) room = reader.next().value;
    }
  });
}
