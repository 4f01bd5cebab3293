// What a `src` comes to once it is checked. That happens on a worker, so a data: URI is decoded there.

import { createHash } from 'node:crypto';
import { getOrMake } from '../core/maps.ts';
import { problemAt } from '../core/problem.ts';

/** A file that was written into the document. */
export interface Embedded {
  /** The same for the same file, however many threads it has crossed. */
  readonly digest: string;
  readonly bytes: Uint8Array;
}

/** Or the name of a file that came with the request. */
export type FileRef = Embedded | string;

/** No part or path has a longer name, so the rest cannot change what is found. */
const LONGEST_NAME = 32_768;

const PERCENT = 0x25;
const hexDigit = (byte: number): number => Number.parseInt(String.fromCharCode(byte), 16);

/** In place: `replace` would keep a record of every match. */
function unescaped(bytes: Buffer): Buffer {
  let length = bytes.indexOf(PERCENT);
  if (length < 0) return bytes;
  for (let at = length; at < bytes.length; at++) {
    const escaped = bytes[at] === PERCENT ? 16 * hexDigit(bytes[at + 1]) + hexDigit(bytes[at + 2]) : Number.NaN;
    bytes[length++] = Number.isNaN(escaped) ? bytes[at] : escaped;
    if (!Number.isNaN(escaped)) at += 2;
  }
  return bytes.subarray(0, length);
}

/** Nothing, if it is damaged. */
export function readDataUri(uri: string): Buffer | undefined {
  const comma = uri.indexOf(',');
  if (comma < 0) return undefined;
  const data = unescaped(Buffer.from(uri.slice(comma + 1)));
  if (!/;base64$/i.test(uri.slice(Math.max(0, comma - 7), comma))) return data;
  const base64 = data.toString('latin1');
  // Node's decoder skips what is not base64, which would hide damage.
  return /[^\w+/=\s-]/.test(base64) ? undefined : Buffer.from(base64, 'base64');
}

/** `seen` has the files of the same document, each of which is kept once. */
export function embed(bytes: Uint8Array, seen: Map<string, Embedded>): Embedded {
  const digest = createHash('sha256').update(bytes).digest('base64');
  return getOrMake(seen, digest, () => ({ digest, bytes }));
}

export function readFileRef(src: string, pointer: string, seen: Map<string, Embedded>): FileRef {
  if (!/^data:/i.test(src)) return src.slice(0, LONGEST_NAME);
  const bytes = readDataUri(src);
  if (bytes) return embed(bytes, seen);
  const detail = 'This data: URI is damaged. Write it as data:image/png;base64, and then the base64.';
  throw problemAt(pointer, 400, 'bad-data-uri', detail);
}
