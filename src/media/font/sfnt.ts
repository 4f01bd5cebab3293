import { asBuffer } from '../../core/bytes.ts';
import { Problem } from '../../core/problem.ts';
import { identify } from '../identify.ts';

export const MAX_FONT_BYTES = 64 * 2 ** 20;

const SIGNATURES = ['\0\x01\0\0', 'OTTO', 'true'];
const WEB_SIGNATURES = ['wOFF', 'wOF2'];
const REQUIRED_TABLES = ['cmap', 'head', 'hhea', 'hmtx', 'maxp'];
export const OUTLINE_TABLES = ['glyf', 'CFF ', 'CFF2'];
/** Sound fonts often have a stale checksum on `head` or `name`, so only the tables that make the picture are held to it. */
const CHECKED_TABLES = ['cmap', 'hmtx', 'loca', ...OUTLINE_TABLES];
const HEADER_BYTES = 12;
const RECORD_BYTES = 16;

export const badFont = (cause: string): Problem =>
  new Problem(422, 'bad-font', `The font cannot be used: ${cause}. Send a whole TrueType or OpenType file.`);

function checksum(table: Buffer): number {
  let sum = 0;
  for (let index = 0; index < table.length; index++) sum = (sum + (table[index] << (24 - 8 * (index % 4)))) | 0;
  return sum >>> 0;
}

export interface TableRecord {
  readonly tag: string;
  readonly checksum: number;
  readonly offset: number;
  readonly length: number;
}

/** `directory` begins with the header of one face. */
export function tableRecords(directory: Buffer): TableRecord[] {
  return Array.from({ length: directory.readUInt16BE(4) }, (_, index) => {
    const record = HEADER_BYTES + index * RECORD_BYTES;
    if (record + RECORD_BYTES > directory.length) throw badFont('it is cut short');
    const [checksum, offset, length] = [4, 8, 12].map((field) => directory.readUInt32BE(record + field));
    return { tag: directory.toString('latin1', record, record + 4), checksum, offset, length };
  });
}

function tableTags(file: Buffer, directory: number): Set<string> {
  const tags = new Set<string>();
  for (const { tag, checksum: stated, offset, length } of tableRecords(file.subarray(directory))) {
    if (offset + length > file.length) throw badFont('it is cut short');
    const isChecked = stated !== 0 && CHECKED_TABLES.includes(tag) && !tags.has(tag);
    if (isChecked && checksum(file.subarray(offset, offset + length)) !== stated) {
      throw badFont(`its "${tag}" table is damaged`);
    }
    tags.add(tag);
  }
  return tags;
}

/** HarfBuzz takes any bytes, and draws nothing from bad ones. This says what is wrong with them instead. */
export function assertFontFile(bytes: Uint8Array): void {
  const file = asBuffer(bytes);
  const signatureAt = (offset: number): string => file.toString('latin1', offset, offset + 4);
  if (file.length > MAX_FONT_BYTES) {
    const detail = `The font is larger than the limit of ${MAX_FONT_BYTES / 2 ** 20} MB. Send a single face or a subset.`;
    throw new Problem(413, 'font-too-large', detail);
  }
  if (WEB_SIGNATURES.includes(signatureAt(0))) {
    throw new Problem(415, 'unknown-font', 'The font is a WOFF web font. Send it as TTF, OTF or TTC.');
  }
  // Of a collection, the first face is used.
  const directory = signatureAt(0) === 'ttcf' && file.length >= 16 ? file.readUInt32BE(12) : 0;
  if (!SIGNATURES.includes(signatureAt(directory))) {
    const found = identify(bytes);
    throw badFont(found ? `it is ${found.name}` : 'it does not begin as TTF, OTF or TTC files do');
  }
  if (directory + HEADER_BYTES > file.length) throw badFont('it is cut short');

  const tags = tableTags(file, directory);
  const absent = REQUIRED_TABLES.find((tag) => !tags.has(tag));
  if (absent) throw badFont(`it has no "${absent}" table`);
  if (!OUTLINE_TABLES.some((tag) => tags.has(tag))) throw badFont('it holds only bitmaps, and no outlines');
}
