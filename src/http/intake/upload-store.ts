import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import { Problem } from '../../core/problem.ts';
import { sharedBytes } from '../../core/task.ts';
import { MEGABYTE } from '../../jobs/admission.ts';

/** The shared memory that one request's files are read into. It refuses before it allocates. */
export class UploadStore {
  readonly #maxMegabytes: number;
  readonly #context: Context;
  readonly #releases: (() => void)[] = [];
  /** With a declared length, files go straight to their place. Without one they are gathered, then copied. */
  #declared: Uint8Array | undefined;
  #usedBytes = 0;

  constructor(maxMegabytes: number, context: Context) {
    this.#maxMegabytes = maxMegabytes;
    this.#context = context;
  }

  /** Pages are not touched, and so not spent, until their bytes arrive. */
  expect(declaredBytes: number): void {
    this.#assertSize(declaredBytes);
    this.#hold(declaredBytes);
    this.#declared = sharedBytes(declaredBytes);
  }

  #assertSize(bytes: number): void {
    if (bytes <= this.#maxMegabytes * MEGABYTE) return;
    const remedy = 'Send a smaller one, or raise SLOWCAST_MAX_UPLOAD_MB.';
    throw new Problem(413, 'upload-too-large', `The upload is past the limit of ${this.#maxMegabytes} MB. ${remedy}`);
  }

  async read(chunks: AsyncIterable<Buffer>): Promise<Uint8Array> {
    const start = this.#usedBytes;
    const gathered: Buffer[] = [];
    for await (const chunk of chunks) {
      this.#context.signal.throwIfAborted();
      if (this.#declared) {
        chunk.copy(this.#declared, this.#usedBytes);
      } else {
        this.#assertSize(this.#usedBytes + chunk.length);
        this.#hold(chunk.length);
        gathered.push(chunk);
      }
      this.#usedBytes += chunk.length;
    }
    if (this.#declared) return this.#declared.subarray(start, this.#usedBytes);
    const file = asBuffer(sharedBytes(this.#usedBytes - start));
    gathered.reduce((at, chunk) => at + chunk.copy(file, at), 0);
    return file;
  }

  /** For when nothing will read the files again. */
  release(): void {
    this.#declared = undefined;
    for (const release of this.#releases) release();
  }

  #hold(bytes: number): void {
    this.#releases.push(this.#context.hold(bytes, 'The upload'));
  }
}
