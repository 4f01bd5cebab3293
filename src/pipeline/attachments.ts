import { getOrMake } from '../core/maps.ts';
import { nearest } from '../core/names.ts';
import { Problem, problemAt, quote } from '../core/problem.ts';
import type { FileRef } from './file-ref.ts';

/** One uploaded file. The service and the command keep its bytes in shared memory. */
export interface Upload {
  readonly bytes: Uint8Array;
  /** The name of its form part, as it was sent and without a client's escapes. */
  readonly name?: string;
  readonly unescapedName?: string;
  /** As its owner knows it. */
  readonly fileName?: string;
  /** As the client wrote it, perhaps with escapes. */
  readonly sentFileName?: string;
}

export const NO_UPLOAD: Upload = { bytes: new Uint8Array(0) };

/** What a `src` may call an upload. The first of these that fits any decides. */
const NAMES: readonly ((upload: Upload) => string | undefined)[] = [
  ({ name }) => name,
  ({ sentFileName }) => sentFileName,
  ({ unescapedName }) => unescapedName,
  ({ fileName }) => fileName,
];

/** Longer than any name, and of base64's characters. */
const BARE_BASE64 = /^[\w+/\s-]{256}/;

/** The files beside a request's input, which a JSON document refers to with `src`. */
export class Attachments {
  readonly #uploads: readonly Upload[];
  /** One for each of `NAMES`. */
  readonly #indexes = NAMES.map(() => new Map<string | undefined, Upload[]>());
  readonly #taken = new Map<string, Uint8Array>();
  readonly #unused: Set<Upload>;
  readonly #open: ((src: string) => Uint8Array | undefined) | undefined;

  /** `open` finds what was not uploaded. Only the command passes it: the service reads no paths. */
  constructor(uploads: readonly Upload[] = [], open?: (src: string) => Uint8Array | undefined) {
    this.#uploads = uploads;
    this.#unused = new Set(uploads);
    this.#open = open;
    for (const upload of uploads) {
      for (const [at, nameOf] of NAMES.entries())
        getOrMake(this.#indexes[at], nameOf(upload)?.normalize(), () => []).push(upload);
    }
  }

  /** The bytes of an embedded file, or of the part with this field name or file name. One file is always one array. */
  take(src: FileRef, pointer: string): Uint8Array {
    return typeof src === 'string'
      ? getOrMake(this.#taken, `name ${src}`, () => this.#find(src, pointer))
      : getOrMake(this.#taken, src.digest, () => src.bytes);
  }

  /** The uploads that a `src` could mean. macOS sends file names decomposed. */
  namedBy(src: FileRef): readonly Upload[] {
    if (typeof src !== 'string') return [];
    return this.#indexes.map((index) => index.get(src.normalize())).find(Boolean) ?? [];
  }

  #find(src: string, pointer: string): Uint8Array {
    const matches = this.namedBy(src);
    if (matches.length > 1) {
      throw problemAt(
        pointer,
        400,
        'ambiguous-file',
        `${matches.length} files are called ${quote(src)}. Give each its own name.`,
      );
    }
    this.#unused.delete(matches[0]);
    const bytes = matches[0]?.bytes ?? this.#open?.(src);
    if (bytes) return bytes;
    if (BARE_BASE64.test(src))
      throw problemAt(pointer, 400, 'missing-file', 'This is base64, and no name. Put "data:;base64," before it.');
    const guess = nearest(
      src,
      this.#uploads.flatMap(({ name, fileName }) => [fileName ?? [], name ?? []].flat()),
    );
    const remedy = guess
      ? `Did you mean ${quote(guess)}?`
      : 'Send it with the request, or write it as a data: URI; URLs are never fetched.';
    throw problemAt(pointer, 400, 'missing-file', `There is no file called ${quote(src)}. ${remedy}`);
  }

  /** Call once every `src` has been taken, and before the real work. */
  assertAllUsed(): void {
    const [spare] = this.#unused;
    if (spare) throw unusedFile(spare, 'Refer to it with "src", or leave it out.');
  }
}

export const unusedFile = ({ name, fileName }: Upload, remedy: string): Problem =>
  new Problem(400, 'unused-file', `Nothing uses the file ${quote(fileName || name || '')}. ${remedy}`);
