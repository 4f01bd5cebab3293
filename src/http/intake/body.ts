// Reads a request's body, raw or multipart.
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Context } from '../../core/context.ts';
import { unescapedName } from '../../core/file-name.ts';
import { messageOf, Problem } from '../../core/problem.ts';
import type { Upload } from '../../pipeline/attachments.ts';
import { boundaryOf } from './stray-form.ts';
import type { UploadStore } from './upload-store.ts';

export interface Part extends Upload {
  /** False for a plain form field. */
  readonly isFile: boolean;
  /** The request was no form, and this is all of it. */
  readonly isBody?: boolean;
}

const MAX_PARTS = 10_000;

/** Less than this in a whole period is a stall: a trickle must not hold memory for ever. */
const LEAST_PROGRESS_BYTES = 1024;

const FORM_TYPE = 'multipart/form-data';
const formType = (boundary: string): string => `${FORM_TYPE}; boundary="${boundary.replaceAll('"', '')}"`;

/** The bytes decide the format, and Fastify would refuse a Content-Type that it cannot parse. */
export async function ignoreContentType({ raw }: FastifyRequest): Promise<void> {
  const [isForm, boundary] =
    /^\s*multipart\/form-data(?:\s*;.*?\bboundary=("[^"]+"|[^;\s]+))?/i.exec(raw.headers['content-type'] ?? '') ?? [];
  raw.headers['content-type'] = boundary ? formType(boundary) : isForm ? FORM_TYPE : 'application/octet-stream';
}

const GUESSED_BOUNDARY = {
  code: 'guessed-boundary',
  detail:
    "The form's Content-Type has no boundary, so its first line was taken for one. Let the client write that header.",
};

// Iterating leaves each stream open on failure, so that the refusal can still be sent.
const KEEP_OPEN = { destroyOnReturn: false };

async function readParts(request: FastifyRequest, store: UploadStore): Promise<Part[]> {
  const parts: Part[] = [];
  try {
    // Fields are read as bytes too, since their text may be in any encoding.
    for await (const part of request.files({
      isPartAFile: () => true,
      limits: { fileSize: Number.MAX_SAFE_INTEGER, parts: MAX_PARTS },
    })) {
      const isFile = part.filename !== undefined || !part.mimetype.startsWith('text/');
      for await (const chunk of part.file.iterator(KEEP_OPEN)) store.add(chunk);
      const { fieldname: name, filename: sentFileName } = part;
      const unescaped = {
        unescapedName: name && unescapedName(name),
        fileName: sentFileName && unescapedName(sentFileName),
      };
      parts.push({ name, sentFileName, ...unescaped, isFile, bytes: store.takeFile() });
    }
  } catch (error) {
    if (error instanceof Problem) throw error;
    if (parts.length >= MAX_PARTS)
      throw new Problem(413, 'too-many-parts', `A request has at most ${MAX_PARTS} parts. Split it.`);
    const remedy = 'Let the client write the Content-Type header and its boundary, as curl -F does.';
    throw new Problem(400, 'bad-multipart', `The multipart body cannot be read (${messageOf(error)}). ${remedy}`);
  }
  return parts;
}

export function readBody(
  { request, raw: response }: FastifyReply,
  store: UploadStore,
  stallSeconds: number,
  { signal: left, warnings }: Context,
): Promise<Part[]> {
  const { headers, socket } = request.raw;
  if (headers['content-encoding'] && headers['content-encoding'] !== 'identity') {
    throw new Problem(
      415,
      'compressed-body',
      'A body with a Content-Encoding is not unpacked. Send the file as it is.',
    );
  }
  if (headers['content-length']) store.expect(Number(headers['content-length']));
  // Only now, so that a client that asked first never sends what would be refused.
  if (headers.expect && request.raw.httpVersion !== '1.0') response.writeContinue();

  let watch: NodeJS.Timeout | undefined;
  return new Promise<Part[]>((resolve, reject) => {
    let seenBytes = socket.bytesRead;
    watch = setInterval(() => {
      if (socket.bytesRead - seenBytes < LEAST_PROGRESS_BYTES) {
        const remedy = 'Send it again, or raise SLOWCAST_STALL_SECONDS.';
        reject(new Problem(408, 'upload-stalled', `The upload stalled for ${stallSeconds} seconds. ${remedy}`));
      }
      seenBytes = socket.bytesRead;
    }, stallSeconds * 1000);
    left.throwIfAborted();
    left.addEventListener('abort', () => reject(left.reason));

    let isForm = request.isMultipart() && headers['content-type'] !== FORM_TYPE;
    let lacksBoundary = request.isMultipart() && !isForm;
    request.raw.on('data', (chunk: Buffer) => {
      // A Content-Type that was written by hand has none, but the body's first line is one.
      const boundary = lacksBoundary && boundaryOf(chunk);
      lacksBoundary = false;
      if (boundary) {
        isForm = true;
        headers['content-type'] = formType(boundary);
        warnings.add(GUESSED_BOUNDARY);
        request.raw.pause().unshift(chunk);
        readParts(request, store).then(resolve, reject);
        return;
      }
      try {
        store.count(chunk.length);
        if (!isForm) store.add(chunk);
      } catch (refusal) {
        request.raw.unpipe().removeAllListeners('data');
        reject(refusal);
      }
    });
    if (isForm) readParts(request, store).then(resolve, reject);
    request.raw.once('end', () => isForm || resolve([{ bytes: store.takeFile(), isFile: true, isBody: true }]));
  }).finally(() => {
    clearInterval(watch);
    request.raw.unpipe().removeAllListeners('data');
  });
}
