import { isUtf8 } from 'node:buffer';

/** File systems allow 255 bytes, and an extension is still to come. */
const MAX_STEM_BYTES = 200;
/** Windows opens a device for these, whatever the extension. */
const DEVICE_NAME = /^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;

/** A user's text as a file name without its extension, which is no path, device or hidden file on any system. */
export function safeStem(text: string): string {
  const plain = text
    .normalize()
    .replace(/[\p{C}\p{Zl}\p{Zp}/\\:*?"<>|]|\.{2,}/gu, '_')
    .replace(/^[.\s-]+/, '');
  const { read } = new TextEncoder().encodeInto(plain, new Uint8Array(MAX_STEM_BYTES));
  return plain
    .slice(0, read)
    .replace(/[.\s]+$/, '')
    .replace(DEVICE_NAME, '$1_');
}

const textOr = (bytes: Buffer, otherwise: string): string => (isUtf8(bytes) ? bytes.toString() : otherwise);

/**
 * The name that a part had before its client escaped it: aiohttp percent-encodes all but letters and digits, browsers
 * do so with quotes and line ends, and .NET writes a mail header's encoded word. What is no such escape stays.
 */
export const unescapedName = (sent: string): string =>
  sent
    .replace(/^=\?utf-8\?B\?([\w+/=]+)\?=$/i, (word, base64: string) => textOr(Buffer.from(base64, 'base64'), word))
    .replace(/(%[0-9a-f]{2})+/gi, (run) => textOr(Buffer.from(run.replaceAll('%', ''), 'hex'), run));
