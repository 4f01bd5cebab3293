// A mode as a receiver sees it: a line is what goes with one sync pulse, and is timed from the end of that pulse.
import type { Tone } from '../../dsp/score.ts';
import { blockCount, type Mode, rowsPerBlock, type Segment, totalMs } from '../mode.ts';
import { MODES } from '../modes.ts';
import { VARIANTS } from '../variants.ts';

export type Part = Segment & { readonly atMs: number };

export interface Layout {
  readonly mode: Mode;
  readonly variant: string | null;
  readonly lineMs: number;
  readonly syncMs: number;
  /** The fixed tone that follows the sync, if there is one. */
  readonly porch: Tone | undefined;
  /** From the start of a line to the end of its sync. */
  readonly leadMs: number;
  /** The parts of each line of a block. Only Robot 12 and 36 have two. */
  readonly cycle: readonly (readonly Part[])[];
  readonly lineCount: number;
  readonly rowsPerLine: number;
  /** Lines before the picture that have a sync but no content. */
  readonly phasingLines: number;
}

/** Scottie's sync is in mid-line. Where a block has two, each begins a line. */
function linesOf(block: readonly Segment[]): (readonly Segment[])[] {
  const [, second] = block.flatMap(({ kind }, index) => (kind === 'sync' ? [index] : []));
  return second ? [block.slice(0, second), block.slice(second)] : [block];
}

function layoutOf(mode: Mode, variant: string | null): Layout {
  const lines = linesOf(mode.block);
  const [first] = lines;
  const syncAt = first.findIndex(({ kind }) => kind === 'sync');
  const leadMs = totalMs(first.slice(0, syncAt + 1));
  const next = first[syncAt + 1];
  return {
    mode,
    variant,
    lineMs: totalMs(first),
    syncMs: first[syncAt].ms,
    porch: next.kind === 'porch' ? next : undefined,
    leadMs,
    cycle: lines.map((line) => line.map((part, index) => ({ ...part, atMs: totalMs(line.slice(0, index)) - leadMs }))),
    lineCount: blockCount(mode) * lines.length,
    rowsPerLine: rowsPerBlock(mode) / lines.length,
    phasingLines: mode.vis ? 0 : mode.start.filter(({ hz }) => hz === mode.band.syncHz).length,
  };
}

export const LAYOUTS: readonly Layout[] = [
  ...MODES.map((mode) => layoutOf(mode, null)),
  ...VARIANTS.map((mode) => layoutOf(mode, mode.variant)),
];

/** Those in a layout's band whose lines may last `lineMs`, from a clock that is out by up to this fraction. */
export const layoutsLike = (
  layouts: readonly Layout[],
  { mode }: Layout,
  lineMs: number,
  clockError: number,
): Layout[] =>
  layouts.filter((other) => other.mode.band === mode.band && Math.abs(lineMs / other.lineMs - 1) < 1.5 * clockError);

/** The parts of a line, whose number may be negative. */
export const partsOf = ({ cycle }: Layout, line: number): readonly Part[] => cycle[Math.abs(line) % cycle.length];
