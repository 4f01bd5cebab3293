import { asBuffer } from '../../core/bytes.ts';
import { MEGABYTE } from '../../core/limits.ts';
import { Problem } from '../../core/problem.ts';
import { sharedBytes } from '../../core/task.ts';
import type { Ticket } from '../../jobs/admission.ts';

/** Memory is counted in steps of this, however small the chunks are. */
const STEP_BYTES = 65_536;
/** A body of unknown length starts with this much room, and past it gets all that it may have. */
const FIRST_ROOM_BYTES = MEGABYTE;

/** The shared memory that one request's files are read into. Its pages are not spent until their bytes arrive. */
export class UploadStore {
  readonly #maxMegabytes: number;
  readonly #ticket: Ticket;
  readonly #releases: (() => void)[] = [];
  #room: Uint8Array | undefined;
  /** Where the file that is being read lies in the room. */
  #start = 0;
  #end = 0;
  #mostBytes: number;
  #arrivedBytes = 0;
  #heldBytes = 0;

  constructor(maxMegabytes: number, ticket: Ticket) {
    this.#maxMegabytes = maxMegabytes;
    this.#ticket = ticket;
    this.#mostBytes = Math.floor(maxMegabytes * MEGABYTE);
  }

  /** Refuses a declared length that would be refused later. It reserves nothing. */
  expect(declaredBytes: number): void {
    this.#assertSize(declaredBytes);
    this.#ticket.assertRoom(declaredBytes, 'The upload');
    this.#mostBytes = declaredBytes;
    this.#room = sharedBytes(declaredBytes);
  }

  /** Counts bytes of the body, be they a file's or a form's own, before any of them is added. */
  count(bytes: number): void {
    this.#arrivedBytes += bytes;
    if (this.#arrivedBytes <= this.#heldBytes) return;
    this.#assertSize(this.#arrivedBytes);
    const heldBytes = Math.min(this.#mostBytes, this.#arrivedBytes + STEP_BYTES);
    this.#releases.push(this.#ticket.hold(heldBytes - this.#heldBytes, 'The upload'));
    this.#heldBytes = heldBytes;
  }

  add(chunk: Buffer): void {
    const length = this.#end - this.#start + chunk.length;
    if (!this.#room || this.#start + length > this.#room.length) {
      const begun = this.takeFile();
      this.#room = sharedBytes(this.#arrivedBytes <= FIRST_ROOM_BYTES ? FIRST_ROOM_BYTES : this.#mostBytes);
      [this.#start, this.#end] = [0, asBuffer(begun).copy(this.#room)];
    }
    this.#end += chunk.copy(this.#room, this.#end);
  }

  /** What was added since the last file. */
  takeFile(): Uint8Array {
    const file = (this.#room ?? sharedBytes(0)).subarray(this.#start, this.#end);
    this.#start = this.#end;
    return file;
  }

  /** For when nothing will read the files again. */
  release(): void {
    this.#room = undefined;
    for (const release of this.#releases) release();
  }

  #assertSize(bytes: number): void {
    if (bytes <= this.#maxMegabytes * MEGABYTE) return;
    const remedy = 'Send a smaller one, or raise SLOWCAST_MAX_UPLOAD_MB.';
    throw new Problem(413, 'upload-too-large', `The upload is past the limit of ${this.#maxMegabytes} MB. ${remedy}`);
  }
}
