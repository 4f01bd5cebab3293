// Accounts for a JPEG's coded data: every block must be there, and what is left over is dropped.
import type { Warnings } from '../../../core/warnings.ts';
import { Damage, warnSpareData } from '../pixels.ts';
import { BlockReader, type HuffmanTable, LAST_COEFFICIENT, lostRows, readHuffmanTables } from './blocks.ts';
import { type FrameHeader, isRestart, MARKER, type Segment, segmentsOf } from './segments.ts';

/** Webcams leave up to this much of anything before a mark. More must be a plain filling, or it is told. */
const SLACK_BYTES = 24;
const AC_CLASS = 0x10;

interface Coding {
  readonly frame: FrameHeader;
  readonly tables: Map<number, HuffmanTable>;
  /** By component: which coefficients of each block are not zero so far. */
  readonly nonzero: Uint8Array[];
  /** By component and coefficient: the lowest bit that has come, or -1. */
  readonly lowestBits: Int8Array[];
  restartInterval: number;
}

/** A scan is a row of units, each of a few blocks. */
interface Scan {
  readonly units: number;
  skip(reader: BlockReader, unit: number): void;
}

function unitsOf({ width, height, components }: FrameHeader, across = 1, down = 1): number {
  const most = (way: 'across' | 'down'): number => Math.max(...components.map((component) => component[way]));
  return Math.ceil((width * across) / (8 * most('across'))) * Math.ceil((height * down) / (8 * most('down')));
}

function scanOf(header: Buffer, { frame, tables, nonzero, lowestBits }: Coding): Scan {
  // Some phones leave these at zero in a sequential scan, where they mean nothing.
  const [first, last, bits] = frame.progressive ? header.subarray(-3) : [0, LAST_COEFFICIENT, 0];
  const refines = bits >> 4 > 0;
  const taken = new Set<number>();
  const tableOf = (key: number): HuffmanTable => {
    const table = tables.get(key);
    if (!table) throw new Damage('one of its tables is missing');
    return table;
  };
  const members = Array.from({ length: header[4] }, (_, member) => {
    const [id, selectors] = header.subarray(5 + 2 * member);
    // Some cameras give all their components one id.
    const index = frame.components.findIndex((component, at) => component.id === id && !taken.has(at));
    taken.add(index);
    if (index < 0 || (refines && lowestBits[index][first] !== bits >> 4)) throw new Damage('a scan is missing');
    lowestBits[index].fill(bits & 15, first, last + 1);
    const { across, down } = frame.components[index];
    const units = unitsOf(frame, across, down);
    if (frame.progressive) nonzero[index] ??= new Uint8Array(8 * units);
    const dc = first === 0 && !refines ? tableOf(selectors >> 4) : undefined;
    const ac = last > 0 ? tableOf(AC_CLASS | (selectors & 15)) : undefined;
    return { dc, ac, units, known: nonzero[index], blocks: header[4] > 1 ? across * down : 1 };
  });
  return {
    units: members.length > 1 ? unitsOf(frame) : members[0].units,
    skip(reader, unit) {
      for (const { dc, ac, known, blocks } of members) {
        for (let block = 0; block < blocks; block++) {
          if (dc) reader.dc(dc);
          else if (first === 0) reader.dcRefinement();
          if (ac && refines) reader.acRefinement(ac, first, last, known, unit);
          else if (ac) reader.ac(ac, Math.max(1, first), last, known, unit);
        }
      }
    },
  };
}

/** Where the next mark begins, with the fill bytes before it. */
function nextMark(file: Buffer, from: number): number {
  let at = file.indexOf(0xff, from);
  while (at >= 0 && file[at + 1] === 0) at = file.indexOf(0xff, at + 2);
  return at < 0 ? file.length : at;
}

/** Whether the data goes on as whole units to its very end. Damage before them then made the decoder lose its place. */
function runsOn(scan: Scan, reader: BlockReader, length: number): boolean {
  try {
    for (let unit = 0; unit < scan.units && reader.usedBytes < length; unit++) scan.skip(reader, scan.units);
    return reader.usedBytes >= length;
  } catch {
    return false;
  }
}

/** Writes the data that a scan's blocks use, with its restart marks in order. */
function copyScan(
  file: Buffer,
  header: Segment,
  coding: Coding,
  write: (bytes: Buffer) => void,
  warnings: Warnings,
): void {
  const scan = scanOf(header.bytes, coding);
  const interval = coding.restartInterval || scan.units;
  for (let unit = 0, at = header.end; ; ) {
    const data = file.subarray(at, nextMark(file, at));
    const reader = new BlockReader(data);
    for (const end = Math.min(scan.units, unit + interval); unit < end; unit++) scan.skip(reader, unit);
    write(data.subarray(0, reader.usedBytes));
    // Zeros decode as blocks. Those that run on past the last one are a part that was never written.
    const seam = data.subarray(Math.max(0, reader.usedBytes - SLACK_BYTES), reader.usedBytes + 1);
    if (seam.length > SLACK_BYTES && seam.every((byte) => byte === 0)) throw lostRows();
    const spare = data.subarray(reader.usedBytes + SLACK_BYTES);
    if (spare.length > 2 && !spare.subarray(2).equals(spare.subarray(0, -2))) {
      if (runsOn(scan, reader, data.length)) throw lostRows();
      warnSpareData(warnings, 'JPEG');
    }
    if (unit === scan.units) return;
    at += data.length;
    while (file[at] === 0xff) at++;
    if (!isRestart(file[at++])) throw lostRows();
    write(Buffer.from([0xff, MARKER.firstRestart + ((unit / interval - 1) % 8)]));
  }
}

/**
 * The same picture with nothing between its segments and nothing after its blocks, or Damage if any is lost.
 * `standard` is a JPEG with the tables that motion JPEG leaves out.
 */
export function tidyJpeg(file: Buffer, frame: FrameHeader, standard: Buffer, warnings: Warnings): Buffer {
  const lowestBits = frame.components.map(() => new Int8Array(LAST_COEFFICIENT + 1).fill(-1));
  const coding: Coding = { frame, tables: new Map(), nonzero: [], lowestBits, restartInterval: 0 };
  for (const { marker, bytes } of segmentsOf(standard))
    if (marker === MARKER.huffmanTables) readHuffmanTables(bytes, coding.tables);

  const tidy = Buffer.alloc(file.length + 2);
  let length = file.copy(tidy, 0, 0, 2);
  const write = (bytes: Buffer): void => {
    length += bytes.copy(tidy, length);
  };
  for (const segment of segmentsOf(file)) {
    const { marker, bytes } = segment;
    if (marker === MARKER.end) break;
    write(bytes);
    if (marker === MARKER.huffmanTables) readHuffmanTables(bytes, coding.tables);
    if (marker === MARKER.restartInterval) coding.restartInterval = bytes.readUInt16BE(4);
    if (marker !== MARKER.scan) continue;
    copyScan(file, segment, coding, write, warnings);
    if (lowestBits.every((bits) => bits.every((lowest) => lowest === 0))) {
      write(Buffer.from([0xff, MARKER.end]));
      return tidy.subarray(0, length);
    }
  }
  throw new Damage('its last scans are missing');
}
