import Type, { type Static, type TObject } from 'typebox';
import type { Limits } from '../core/limits.ts';
import { badOption, Problem, quote } from '../core/problem.ts';
import { share } from '../core/task.ts';
import type { Warning } from '../core/warnings.ts';
import { Attachments } from '../pipeline/attachments.ts';
import { LIMITS, respellLimits } from '../pipeline/limits.ts';
import { type Operation, type Output, type RenderRequest, readOutput } from '../pipeline/operation.ts';
import { checkOptions } from '../pipeline/schema/check.ts';
import { record } from '../pipeline/schema/fields.ts';
import { performApart } from './apart.ts';

/** The bytes of a file, text (sent as UTF-8), or a scene or sequence as an object. Never a path. */
export type Input = Uint8Array | ArrayBuffer | string | object;

type LooseItems<Value> = Value extends readonly (infer Item)[] ? readonly (Item | Loose<Item>)[] : Value;

/** A route's options. Each may be left out, and may be spelt as in a URL; so may the fields of a layer. */
export type Loose<Options> = { readonly [Name in keyof Options]?: LooseItems<Options[Name]> | (string & {}) | number };

export interface CallOptions {
  /** Other files, by name: those that `src` refers to, or karaoke's `audio`, `font` and `cover`. */
  readonly files?: Readonly<Record<string, Uint8Array | ArrayBuffer | undefined>>;
  /** There are none unless they are given. */
  readonly limits?: Partial<Limits>;
  /** Stops the work, and the reading of the body. */
  readonly signal?: AbortSignal;
}

/** What a route would answer. Audio is made as it is read, and the body can be read once. */
export class Media implements AsyncIterable<Uint8Array<ArrayBuffer>> {
  readonly contentType: string;
  readonly totalBytes: number;
  readonly durationMs: number | undefined;
  readonly warnings: readonly Warning[];
  /** The route's own response headers, such as `X-Waveform`. */
  readonly headers: Readonly<Record<string, string>>;
  #output: Output | undefined;

  constructor(output: Output, warnings: readonly Warning[]) {
    this.contentType = output.contentType;
    this.totalBytes = output.totalBytes;
    this.durationMs = output.durationMs;
    this.headers = output.headers ?? {};
    this.warnings = warnings;
    this.#output = output;
  }

  /** The chunks are the caller's to keep. */
  async *[Symbol.asyncIterator](): AsyncIterator<Uint8Array<ArrayBuffer>> {
    for await (const chunk of this.#take().body) if (chunk.length > 0) yield Buffer.from(chunk);
  }

  async bytes(): Promise<Buffer<ArrayBuffer>> {
    return readOutput(this.#take());
  }

  async json<Value = unknown>(): Promise<Value> {
    return JSON.parse(String(await this.bytes()));
  }

  #take(): Output {
    const output = this.#output;
    if (!output) throw new TypeError('The body has been read. Keep the result of bytes() to use it twice.');
    this.#output = undefined;
    return output;
  }
}

/** `what` opens the message: "The input". */
function bytesOf(input: Input | undefined, what: string): Uint8Array {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (input === undefined || typeof input === 'string') return Buffer.from(input ?? '');
  // JSON.stringify would turn a stream, a Blob or a promise into "{}" without a word.
  if (Array.isArray(input) || input?.constructor === Object) return Buffer.from(JSON.stringify(input));
  throw new Problem(
    400,
    'no-input',
    `${what} is ${quote(input?.constructor?.name ?? 'null')}. Pass bytes, text or a plain object.`,
  );
}

function requestOf(
  target: Operation,
  input: Input,
  options: object,
  files: CallOptions['files'] = {},
): RenderRequest<unknown> {
  if (typeof input === 'string' && (options as { charset?: unknown } | null)?.charset) {
    throw badOption('"charset" describes bytes, and the input is text already. Pass the bytes, or leave it out.');
  }
  const uploads = Object.entries(files).flatMap(([name, file]) =>
    file === undefined ? [] : [{ name, bytes: share(bytesOf(file, `The file ${quote(name)}`)) }],
  );
  const isPart = ({ name }: { name: string }): boolean => Object.hasOwn(target.input?.parts ?? {}, name);
  return {
    input: { bytes: share(bytesOf(input, 'The input')) },
    parts: Object.fromEntries(uploads.filter(isPart).map((upload) => [upload.name, upload])),
    attachments: new Attachments(uploads.filter((upload) => !isPart(upload))),
    options,
  };
}

/** The service has settings where the library has `limits`, and a string that could not be read was probably a path. */
function inLibraryTerms(error: unknown, gaveText: boolean): unknown {
  if (!(error instanceof Problem)) return error;
  const detail = respellLimits(error.message, (limit) => `limits.max${limit[0].toUpperCase()}${limit.slice(1)}`);
  const advice = gaveText && error.status === 415 ? ' A string is taken as the content, never as a path.' : '';
  return new Problem(error.status, error.code, detail + advice, error.errors);
}

const CALL = record({
  limits: Type.Optional(LIMITS),
  files: Type.Optional(Type.Unknown()),
  signal: Type.Optional(Type.Unknown()),
});

export type Render<Options> = (input: Input, options?: Loose<Options>, call?: CallOptions) => Promise<Media>;

/** An operation as a function whose work runs off the calling thread. */
export function callable<Options extends TObject>(target: Operation<Options>): Render<Static<Options>> {
  return async (input, options = {}, call = {}) => {
    const { limits } = checkOptions(CALL, call);
    try {
      const request = requestOf(target, input, options, call.files);
      const { output, warnings } = await performApart(target, request, limits, call.signal);
      return new Media(output, warnings);
    } catch (error) {
      throw inLibraryTerms(
        error,
        [input, ...Object.values(call.files ?? {})].some((given) => typeof given === 'string'),
      );
    }
  };
}
