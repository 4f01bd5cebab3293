// Lyric lines become rows of pixels, and each column of a row gets the moment at which it turns.
import { Problem } from '../../core/problem.ts';
import type { LyricLine, Syllable } from '../../core/song.ts';
import type { Cluster, DrawnLine, Ink, TextLine, TextStyle, Typesetter } from '../../core/typesetter.ts';
import { WIDTH } from '../geometry.ts';
import { packetsIn } from '../packet.ts';

/** One column of pixels that has ink. Times here and below are in packets from the start of the track. */
export interface WipeColumn {
  readonly x: number;
  readonly due: number;
  /** It is the first of a syllable, which singers take their cue from. */
  readonly isCue: boolean;
}

/** A lyric line, or as much of one as fits across the screen. */
export interface Row {
  readonly line: LyricLine;
  /** Centred: its `left` is in the window, and its `top` in the line's box. */
  readonly ink: Ink;
  readonly rightToLeft: boolean;
  /** In order of time. */
  readonly wipe: readonly WipeColumn[];
  readonly start: number;
  readonly end: number;
  /** Where `end` is a guess, until when the row may in truth be sung. Else 0. */
  readonly heldUntil: number;
}

export const TEXT_WIDTH = WIDTH - 8;
const MAX_ROWS = 10_000;

/** A column of a row's bitmap that the wipe passes over. */
interface Stop {
  readonly row: number;
  readonly column: number;
  readonly hasInk: boolean;
}

function hasFill({ width, fill }: Ink, column: number): boolean {
  for (let pixel = column; pixel < fill.length; pixel += width) if (fill[pixel]) return true;
  return false;
}

/** A cluster's columns in the bitmap, in reading order. The outermost clusters take what overhangs the line. */
function columnsOf(cluster: Cluster, drawn: DrawnLine, edges: { left: number; right: number }): number[] {
  if (cluster.left === cluster.right && edges.left < edges.right) return [];
  const left = cluster.left === edges.left ? 0 : Math.max(0, cluster.left - drawn.left);
  const right = cluster.right === edges.right ? drawn.width : Math.min(drawn.width, cluster.right - drawn.left);
  const columns: number[] = [];
  for (let column = left; column < right; column++) columns.push(column);
  return cluster.rightToLeft ? columns.reverse() : columns;
}

/** For each syllable, the columns that it covers, in reading order over all the rows of its line. */
function pathsOf(syllables: readonly Syllable[], parts: readonly TextLine[], drawn: readonly DrawnLine[]): Stop[][] {
  const paths = syllables.map((): Stop[] => []);
  let syllable = 0;
  let syllableEnd = syllables[0].text.length;
  for (const [row, bitmap] of drawn.entries()) {
    const { clusters } = bitmap;
    const edges = {
      left: Math.min(...clusters.map(({ left }) => left)),
      right: Math.max(...clusters.map(({ right }) => right)),
    };
    const claimed = new Uint8Array(bitmap.width);
    for (const cluster of clusters) {
      while (parts[row].start + cluster.start >= syllableEnd) syllableEnd += syllables[++syllable].text.length;
      for (const column of columnsOf(cluster, bitmap, edges)) {
        // A wipe is an XOR, which would undo itself if two clusters claimed one column.
        if (!claimed[column]) paths[syllable].push({ row, column, hasInk: hasFill(bitmap, column) });
        claimed[column] = 1;
      }
    }
  }
  const hasInk = (stop: Stop): boolean => stop.hasInk;
  return paths.map((path) => path.slice(Math.max(0, path.findIndex(hasInk)), path.findLastIndex(hasInk) + 1));
}

function rowsOfLine(line: LyricLine, parts: readonly TextLine[], drawn: readonly DrawnLine[]): Row[] {
  const rows = drawn.map(({ top, width, height, fill, outline }, index) => ({
    line,
    ink: { left: (WIDTH - width) >> 1, top, width, height, fill, outline },
    rightToLeft: parts[index].rightToLeft,
    wipe: [] as WipeColumn[],
    start: 0,
    end: 0,
    heldUntil: packetsIn((line.heldUntilMs ?? 0) / 1000),
  }));
  for (const [index, path] of pathsOf(line.syllables, parts, drawn).entries()) {
    const { startMs, endMs, isSudden } = line.syllables[index];
    const timeAt = (step: number): number => packetsIn((startMs + ((endMs - startMs) * step) / path.length) / 1000);
    for (const [step, stop] of path.entries()) {
      const row = rows[stop.row];
      const x = row.ink.left + stop.column;
      if (!stop.hasInk || x < 0 || x >= WIDTH) continue;
      row.wipe.push({ x, due: timeAt(isSudden ? 0 : step), isCue: step === 0 || row.wipe.length === 0 });
      row.start = row.wipe[0].due;
      row.end = timeAt(isSudden ? path.length : step + 1);
    }
  }
  return rows.filter(({ wipe }) => wipe.length > 0);
}

/** Rows by their starts, except that lines which are sung together take strict turns, so that each can be followed. */
function inReadingOrder(lines: readonly Row[][]): Row[] {
  const waiting = lines.toSorted((a, b) => a[0].start - b[0].start).reverse();
  const begun: Row[][] = [];
  const ordered: Row[] = [];
  while (waiting.length + begun.length > 0) {
    const nextStart = waiting.at(-1)?.[0].start ?? Infinity;
    const rows = (begun.every(([{ start }]) => nextStart < start) ? waiting.pop() : begun.shift()) ?? [];
    ordered.push(rows[0]);
    if (rows.length > 1) begun.push(rows.slice(1));
  }
  return ordered;
}

/** All the rows of a song, in the order in which they are shown. */
export function rowsOf(lines: readonly LyricLine[], style: TextStyle, typesetter: Typesetter): Row[] {
  const wrapped = lines.map(({ syllables }) =>
    typesetter.wrap(syllables.map(({ text }) => text).join(''), style, { width: TEXT_WIDTH, balance: true }),
  );
  if (wrapped.flat().length > MAX_ROWS) {
    const detail = `The lyrics wrap to more than ${MAX_ROWS} lines. Send one song at a time, or use a smaller "size".`;
    throw new Problem(413, 'lyrics-too-large', detail);
  }
  const rows = lines.flatMap((line, index) => {
    const drawn = wrapped[index].map((part) => typesetter.draw(part, style, `line ${line.lineNumber}`));
    const own = rowsOfLine(line, wrapped[index], drawn);
    return own.length > 0 ? [own] : [];
  });
  if (rows.length === 0) throw new Problem(422, 'no-lyrics', 'The lyrics have nothing visible to draw. Add the words.');
  return inReadingOrder(rows);
}
