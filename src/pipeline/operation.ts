import Type, { type Static, type TObject, type TProperties, type TSchema } from 'typebox';
import type { Context } from '../core/context.ts';
import { Problem } from '../core/problem.ts';
import { assertCharset } from '../media/text.ts';
import type { Attachments, Upload } from './attachments.ts';
import { decoded } from './encoded-upload.ts';
import type { FileRef } from './file-ref.ts';
import { checkOptions } from './schema/check.ts';
import { flag, record, text } from './schema/fields.ts';
import { SLICE_BYTES } from './slices.ts';

/** What a request gets back. Everything that can be refused has been by the time this exists. */
export interface Output {
  readonly contentType: string;
  /** Of the file name, without its dot. */
  readonly extension: string;
  /** The file name's first part. By default, that of the upload. */
  readonly stem?: string;
  readonly durationMs?: number;
  readonly totalBytes: number;
  /** More response headers. Their values are ASCII. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Nothing is made until this is read. A chunk's memory may be reused once the next is asked for. */
  readonly body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

export interface RenderRequest<Options> {
  /** Its bytes are empty only where the input is optional. */
  readonly input: Upload;
  /** The operation's `parts` that were sent. */
  readonly parts: Readonly<Partial<Record<string, Upload>>>;
  readonly attachments: Attachments;
  readonly options: Options;
}

export interface InputSpec {
  /** Names the input in messages, and its part in a form. */
  readonly name: string;
  readonly description: string;
  readonly optional?: boolean;
  /** The output's body never reads it, so its memory is given back before a slow listener begins. */
  readonly transient?: boolean;
  /** Any bytes will do, so they are never decoded from base64, nor refused for looking like a form. */
  readonly verbatim?: boolean;
  /** For JSON: its schema, for openapi.yaml. A document may refer to other files of the request. */
  readonly document?: TSchema;
  /** The `src`s in checked options, if those hold a document. A form's input is then the file that none names. */
  srcsIn?(options: CheckedOptions): readonly FileRef[] | undefined;
  /** Other files, by the name of their part, each with a description. */
  readonly parts?: Readonly<Record<string, string>>;
}

/** One thing a user can ask for. Its route, its subcommand and its entry in openapi.yaml are all made from this. */
export interface Operation<Options extends TObject = TObject> {
  readonly path: string;
  readonly summary: string;
  /** Without one, the route is a GET. */
  readonly input?: InputSpec;
  readonly options: Options;
  /** Content types, each with the schema of its body where that is JSON. */
  readonly produces: Readonly<Record<string, TSchema | null>>;
  /** The names in `Output.headers`, each with a description. */
  readonly headers?: Readonly<Record<string, string>>;
  render(request: RenderRequest<Static<Options>>, context: Context): Promise<Output>;
}

/** Infers the options' type for `render`. */
export const operation = <Options extends TObject>(definition: Operation<Options>): Operation<Options> => definition;

const COMMON_OPTIONS = {
  strict: flag({ default: false, description: 'Turns any warning into a refusal.' }),
  charset: Type.Optional(text(40, { description: 'The encoding of text that is not UTF-8, UTF-16 or Windows-1252.' })),
};

/** An operation's options, with those that all share. */
export const optionsOf = <Fields extends TProperties>(
  fields: Fields,
  hints?: Readonly<Record<string, string>>,
): TObject<Fields & typeof COMMON_OPTIONS> => record({ ...fields, ...COMMON_OPTIONS }, hints);

function* chunksOf(pieces: readonly Uint8Array[]): Generator<Uint8Array> {
  for (const bytes of pieces)
    for (let at = 0; at < bytes.length; at += SLICE_BYTES) yield bytes.subarray(at, at + SLICE_BYTES);
}

/** An output that was made whole, in one piece or several. */
export function wholeOutput(
  file: Uint8Array | readonly Uint8Array[],
  about: Omit<Output, 'body' | 'totalBytes'>,
): Output {
  const pieces = file instanceof Uint8Array ? [file] : file;
  return { ...about, totalBytes: pieces.reduce((sum, { length }) => sum + length, 0), body: chunksOf(pieces) };
}

export const jsonOutput = (value: unknown): Output =>
  wholeOutput(Buffer.from(`${JSON.stringify(value)}\n`), { contentType: 'application/json', extension: 'json' });

export type CheckedOptions = Readonly<Record<string, unknown>>;

export function readOptions(target: Pick<Operation, 'options'>, given: unknown): CheckedOptions {
  const options: CheckedOptions = checkOptions(target.options, given);
  if (typeof options.charset === 'string') assertCharset(options.charset);
  return options;
}

/** Checks a request's options, and renders it. */
export const perform = async (target: Operation, request: RenderRequest<unknown>, context: Context): Promise<Output> =>
  render(target, { ...request, options: readOptions(target, request.options) }, context);

/** The way in for HTTP, the command and the library alike: renders a request, and applies `strict`. */
export async function render(
  target: Operation,
  request: RenderRequest<CheckedOptions>,
  context: Context,
): Promise<Output> {
  const { options } = request;
  if (target.input && !target.input.optional && request.input.bytes.length === 0) {
    throw new Problem(400, 'no-input', `The input is missing or empty. It must hold the ${target.input.name}.`);
  }
  const input = target.input?.verbatim ? request.input : await decoded(request.input, context);
  const parts: Record<string, Upload> = {};
  for (const [name, part] of Object.entries(request.parts)) if (part) parts[name] = await decoded(part, context);
  const output = await target.render({ ...request, input, parts }, context);
  request.attachments.assertAllUsed();
  const warnings = context.warnings.list();
  if (options.strict && warnings.length > 0) {
    const causes = warnings.map(({ code, detail }) => `${code}: ${detail}`).join(' ');
    const faults = warnings.flatMap(({ first, detail }) =>
      first?.startsWith('/') ? [{ pointer: first, detail }] : [],
    );
    throw new Problem(
      422,
      'strict',
      `${causes} Mend this, or leave out "strict".`,
      faults.length > 0 ? faults : undefined,
    );
  }
  return output;
}

/** The whole body, in memory of its own. */
export async function readOutput({ body, totalBytes }: Output): Promise<Buffer<ArrayBuffer>> {
  const bytes = Buffer.alloc(totalBytes);
  let at = 0;
  for await (const chunk of body) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}
