// Reads a request's body, raw or multipart, into shared memory.
import type { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { asBuffer } from '../../core/bytes.ts';
import type { Context } from '../../core/context.ts';
import { messageOf, Problem } from '../../core/problem.ts';
import { sharedBytes } from '../../core/task.ts';
import type { Upload } from '../../render/attachments.ts';
import { MEGABYTE, type Settings } from '../settings.ts';

export interface Part extends Upload {
  /** False for a plain form field. */
  readonly isFile: boolean;
}

export const isMultipart = (contentType = ''): boolean => /^\s*multipart\/form-data\s*;.*boundary=/i.test(contentType);

const maxUploadBytes = (settings: Settings): number => settings.SLOWCAST_MAX_UPLOAD_MB * MEGABYTE;

export function assertUploadSize(bytes: number, settings: Settings): void {
  if (bytes <= maxUploadBytes(settings)) return;
  const remedy = 'Send a smaller one, or raise SLOWCAST_MAX_UPLOAD_MB.';
  throw new Problem(
    413,
    'upload-too-large',
    `The upload is past the limit of ${settings.SLOWCAST_MAX_UPLOAD_MB} MB. ${remedy}`,
  );
}

/** Leaves the stream open on failure, so that the refusal can still be sent. */
async function collect(stream: Readable, count: (bytes: number) => void): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
    count(chunk.length);
    chunks.push(chunk);
    length += chunk.length;
  }
  const bytes = sharedBytes(length);
  chunks.reduce((at, chunk) => at + chunk.copy(asBuffer(bytes), at), 0);
  return bytes;
}

export async function readBody(request: FastifyRequest, settings: Settings, context: Context): Promise<Part[]> {
  let total = 0;
  const count = (bytes: number): void => {
    total += bytes;
    assertUploadSize(total, settings);
    context.hold(bytes, 'The upload');
  };
  if (!request.isMultipart()) return [{ bytes: await collect(request.raw, count), isFile: true }];

  const parts: Part[] = [];
  try {
    // Fields are read as bytes too, since their text may be in any encoding.
    for await (const part of request.files({
      isPartAFile: () => true,
      limits: { fileSize: Infinity, parts: 10_000 },
    })) {
      const isFile = part.filename !== undefined || !part.mimetype.startsWith('text/');
      parts.push({ name: part.fieldname, fileName: part.filename, isFile, bytes: await collect(part.file, count) });
    }
  } catch (error) {
    if (error instanceof Problem) throw error;
    const remedy = 'Let the client write the Content-Type header and its boundary, as curl -F does.';
    throw new Problem(400, 'bad-multipart', `The multipart body cannot be read (${messageOf(error)}). ${remedy}`);
  }
  return parts;
}
