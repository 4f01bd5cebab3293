import { nearest } from '../core/names.ts';
import { Problem, problemAt, quote } from '../core/problem.ts';

/** One uploaded file. The service and the command keep its bytes in shared memory. */
export interface Upload {
  readonly bytes: Uint8Array;
  /** The name of its form part. */
  readonly name?: string;
  readonly fileName?: string;
}

export const NO_UPLOAD: Upload = { bytes: new Uint8Array(0) };

function readDataUri(uri: string, pointer: string): Uint8Array {
  const comma = uri.indexOf(',');
  const base64 = /;base64$/i.test(uri.slice(0, comma));
  const escaped = Buffer.from(uri.slice(comma + 1)).toString('latin1');
  const data = escaped.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  // Node's decoder skips what is not base64, which would hide damage.
  if (comma < 0 || (base64 && /[^\w+/=\s-]/.test(data))) {
    throw problemAt(
      pointer,
      400,
      'bad-data-uri',
      'This data: URI is damaged. Write it as data:image/png;base64, and then the base64.',
    );
  }
  return Buffer.from(data, base64 ? 'base64' : 'latin1');
}

/** The files beside a request's input, which a JSON document refers to with `src`. */
export class Attachments {
  readonly #uploads: readonly Upload[];
  readonly #unused: Set<Upload>;
  readonly #open: ((src: string) => Uint8Array | undefined) | undefined;

  /** `open` finds what was not uploaded. Only the command passes it: the service reads no paths. */
  constructor(uploads: readonly Upload[] = [], open?: (src: string) => Uint8Array | undefined) {
    this.#uploads = uploads;
    this.#unused = new Set(uploads);
    this.#open = open;
  }

  /** The bytes of a `data:` URI, or of the part with this field name or file name. */
  take(src: string, pointer: string): Uint8Array {
    if (/^data:/i.test(src)) return readDataUri(src, pointer);
    const named = this.#uploads.filter(({ name }) => name === src);
    // macOS sends file names decomposed.
    const matches =
      named.length > 0 ? named : this.#uploads.filter(({ fileName }) => fileName?.normalize() === src.normalize());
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
