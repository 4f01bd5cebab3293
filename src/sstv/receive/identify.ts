// Chooses among layouts that have about the same line rate, by the tones that their lines have in common.

import { best, clamp, median, spread } from '../../dsp/statistics.ts';
import { totalMs, WIDE } from '../mode.ts';
import { type Baseband, CENTER_HZ } from './baseband.ts';
import type { Header } from './header.ts';
import type { Layout, Part } from './layout.ts';
import { measureSync, type Place } from './sync.ts';

export interface Evidence {
  readonly syncs: readonly Place[];
  readonly lineMs: number;
  /** The header that line 0 follows. */
  readonly header?: Header;
  /** How many lines there were, once the transmission has ended. */
  readonly lineCount?: number;
}

export interface Identity {
  readonly layout: Layout;
  /** What to add to a line's number to find its place in the layout's cycle. */
  readonly phase: number;
}

const SAMPLE_LINES = 32;
const EDGE_MS = 0.5;
/** How far a tone may be from its pitch. One shorter than a millisecond is blurred into its neighbours. */
const SLACK_HZ = { long: 60, short: 200 };

/** What speaks for and against a layout, in points. A millisecond of a fixed tone that is wrong costs one. */
const POINTS = {
  /** For each millisecond of a fixed tone that is there, unless it is black, which a picture may be too. */
  toneFound: 0.5,
  /** A scan that begins or ends black in every line may hide a gap. */
  blackEdge: -0.4,
  syncInScan: -1.4,
  variant: -0.15,
  /** For each row: without a header, the taller of two modes loses nothing. */
  height: 0.001,
  exactHeight: 0.5,
  /** The parity bit is the layout's. */
  wire: 0.3,
  /** The first sync is not where the header puts it. */
  wrongStart: -2,
  /** For each part in a thousand by which the clock would be out. */
  clock: -0.5,
  /** A computer's recording of its own signal has no clock error at all. */
  exactClock: 0.2,
};

type PitchOf = (atMs: number, lengthMs: number) => number;

/** Reads the pitch at one place in many lines, undoing the mistuning and the pull of the noise. */
function pitchReader(baseband: Baseband, { syncMs }: Layout, syncs: readonly Place[], offsetHz: number): PitchOf {
  const heard: PitchOf = (atMs, lengthMs) =>
    baseband.pitch(
      syncs.map(({ ms }) => ms + atMs),
      lengthMs,
    );
  const stretch = (WIDE.syncHz + offsetHz - CENTER_HZ) / (heard(-0.7 * syncMs, 0.4 * syncMs) - CENTER_HZ);
  return (atMs, lengthMs) => CENTER_HZ + (heard(atMs, lengthMs) - CENTER_HZ) * clamp(stretch || 1, 1, 2) - offsetHz;
}

/** `inward` is 1 at the start of a scan and -1 at its end. */
function edgePoints(edgeMs: number, inward: number, pitchOf: PitchOf): number {
  const [edgeHz, innerHz] = [EDGE_MS / 2, 2].map(
    (depthMs) => pitchOf(edgeMs + inward * depthMs - EDGE_MS / 4, EDGE_MS / 2) - WIDE.blackHz,
  );
  if (edgeHz < -SLACK_HZ.short) return POINTS.syncInScan;
  return edgeHz < Math.max(SLACK_HZ.long, innerHz / 3) ? POINTS.blackEdge : 0;
}

function partPoints(part: Part, pitchOf: PitchOf, scale: number): number {
  const [atMs, ms] = [part.atMs * scale, part.ms * scale];
  if (part.kind === 'hold') return 0;
  if (part.kind === 'scan') return edgePoints(atMs, 1, pitchOf) + edgePoints(atMs + ms, -1, pitchOf);
  const slackHz = part.ms < 1 ? SLACK_HZ.short : SLACK_HZ.long;
  const pieces = Math.ceil(part.ms);
  const reward = part.kind === 'porch' && part.hz !== WIDE.blackHz ? POINTS.toneFound : 0;
  let points = 0;
  for (let piece = 0; piece < pieces; piece++) {
    const errorHz = Math.abs(pitchOf(atMs + ((piece + 0.25) * ms) / pieces, ms / pieces / 2) - part.hz);
    const wrong = clamp((errorHz - slackHz) / (2 * SLACK_HZ.long), 0, 1);
    points += ((1 - wrong) * reward - wrong) * (ms / pieces);
  }
  return points;
}

function tonePoints(baseband: Baseband, { layout, phase }: Identity, { syncs, lineMs }: Evidence): number {
  const offsetHz = median(syncs.map((sync) => sync.offsetHz));
  let points = 0;
  for (const [turn, parts] of layout.cycle.entries()) {
    const ofTurn = syncs.filter(({ line }) => Math.abs(line + phase) % layout.cycle.length === turn);
    const measured = spread(ofTurn, SAMPLE_LINES).map((sync) =>
      measureSync(baseband, layout, { ...sync, offsetHz }, 1.5),
    );
    const pitchOf = pitchReader(baseband, layout, measured, offsetHz);
    for (const part of parts) points += partPoints(part, pitchOf, lineMs / layout.lineMs);
  }
  return points / layout.cycle.length;
}

/** When the first line's sync ends, if the picture follows this header. */
export const firstSyncMs = ({ mode, leadMs }: Layout, header: Header): number =>
  header.endMs + totalMs(mode.start) + leadMs;

function otherPoints(layout: Layout, { syncs: [first], lineMs, header, lineCount }: Evidence): number {
  const clockError = Math.abs(lineMs / layout.lineMs - 1);
  const lateMs = header ? first.ms - first.line * lineMs - firstSyncMs(layout, header) : 0;
  return (
    (layout.variant ? POINTS.variant : 0) +
    POINTS.height * layout.mode.height +
    (lineCount === layout.lineCount ? POINTS.exactHeight : 0) +
    (header && header.vis.wire === layout.mode.vis?.wire ? POINTS.wire : 0) +
    (Math.abs(lateMs) > 5 ? POINTS.wrongStart : 0) +
    POINTS.clock * clockError * 1000 +
    (clockError < 5e-6 ? POINTS.exactClock : 0)
  );
}

export function identify(baseband: Baseband, layouts: readonly Layout[], evidence: Evidence): Identity {
  const choices = layouts.flatMap((layout) =>
    (evidence.header ? [0] : [...layout.cycle.keys()]).map((phase) => ({ layout, phase })),
  );
  if (choices.length === 1) return choices[0];
  return best(choices, (choice) => tonePoints(baseband, choice, evidence) + otherPoints(choice.layout, evidence));
}
