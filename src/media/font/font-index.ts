// Which of the machine's fonts have which characters. It reads only each file's directory and two small tables.

import { closeSync, fstatSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { firstWhere } from '../../core/search.ts';
import { MAX_FONT_BYTES, OUTLINE_TABLES, type TableRecord, tableRecords } from './sfnt.ts';

export interface FontFile {
  readonly path: string;
  readonly bytes: number;
  /** The first and last code point of each stretch that it maps, rising. */
  readonly ranges: Uint32Array;
  /** How unlike the bundled font, a bold upright sans, it is. */
  readonly distance: number;
}

const FONT_NAME = /\.(ttf|otf|ttc|otc)$/i;
const DIRECTORY_BYTES = 2048;
const BOLD_WEIGHT = 700;
const ORNATE_NAME = /serif|mono|italic|oblique|condensed|ming|song|mincho|kai|nastaliq|unifont/i;

/** Folders are entered once, however links lead back to them. What cannot be read is passed over. */
function* filesAt(path: string, seen: Set<string>, isNamed: boolean): Generator<string> {
  try {
    const real = realpathSync(path);
    if (seen.has(real)) return;
    seen.add(real);
    const stats = statSync(real);
    if (stats.isFile() && (isNamed || FONT_NAME.test(path))) yield path;
    if (stats.isDirectory()) for (const name of readdirSync(real).sort()) yield* filesAt(join(path, name), seen, false);
  } catch {}
}

/** From the character map's subtable for all of Unicode (format 12), or else that for its first plane (format 4). */
function rangesOf(cmap: Buffer): Uint32Array {
  const subtables = Array.from({ length: cmap.readUInt16BE(2) }, (_, index) =>
    cmap.subarray(cmap.readUInt32BE(8 + 8 * index)),
  );
  const [wide, narrow] = [12, 4].map((format) => subtables.find((table) => table.readUInt16BE(0) === format));
  const bounds: number[] = [];
  const add = (first: number, last: number): void => {
    if (bounds.at(-1) === first - 1) bounds[bounds.length - 1] = last;
    else bounds.push(first, last);
  };
  if (wide) {
    for (let group = 0; group < wide.readUInt32BE(12); group++) {
      add(wide.readUInt32BE(16 + 12 * group), wide.readUInt32BE(20 + 12 * group));
    }
  } else if (narrow) {
    const listBytes = narrow.readUInt16BE(6);
    for (let at = 0; at < listBytes; at += 2)
      add(narrow.readUInt16BE(16 + listBytes + at), narrow.readUInt16BE(14 + at));
  }
  return Uint32Array.from(bounds);
}

function describe(path: string, descriptor: number): FontFile | undefined {
  const bytes = fstatSync(descriptor).size;
  if (bytes > MAX_FONT_BYTES) return undefined;
  const read = ({ offset, length }: Pick<TableRecord, 'offset' | 'length'>): Buffer => {
    const part = Buffer.alloc(Math.min(length, bytes));
    return part.subarray(0, readSync(descriptor, part, 0, part.length, offset));
  };
  const head = read({ offset: 0, length: 16 });
  const offset = head.toString('latin1', 0, 4) === 'ttcf' ? head.readUInt32BE(12) : 0;
  const tables = new Map(tableRecords(read({ offset, length: DIRECTORY_BYTES })).map((table) => [table.tag, table]));
  const [cmap, metrics] = [tables.get('cmap'), tables.get('OS/2')];
  // Apple's bitmap emoji come with outlines that are only stand-ins.
  if (!cmap || tables.has('sbix') || !OUTLINE_TABLES.some((tag) => tables.has(tag))) return undefined;
  const weight = metrics && !tables.has('fvar') ? read(metrics).readUInt16BE(4) : BOLD_WEIGHT;
  const distance = Math.abs(weight - BOLD_WEIGHT) + (ORNATE_NAME.test(basename(path)) ? 1000 : 0);
  return { path, bytes, ranges: rangesOf(read(cmap)), distance };
}

function fontAt(path: string): FontFile[] {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const font = describe(path, descriptor);
    return font ? [font] : [];
  } catch {
    // One damaged font among the machine's must not fail a request.
    return [];
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The fonts in some files and folders, in the order in which to try them: by place, then by likeness. */
export function indexFonts(places: readonly string[]): FontFile[] {
  const seen = new Set<string>();
  return places.flatMap((place) =>
    [...filesAt(place, seen, true)].flatMap(fontAt).sort((a, b) => a.distance - b.distance),
  );
}

export function maps({ ranges }: FontFile, codePoint: number): boolean {
  const low = firstWhere(ranges.length / 2, (at) => ranges[2 * at + 1] >= codePoint);
  return ranges[2 * low] <= codePoint;
}
