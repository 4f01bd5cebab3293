// From a train of sync pulses to the beginning of a picture.
import { WIDE } from '../mode.ts';
import type { Baseband } from './baseband.ts';
import type { Header } from './header.ts';
import { firstSyncMs, type Identity, identify } from './identify.ts';
import { LATEST_LINES } from './jump.ts';
import { type Layout, layoutsLike } from './layout.ts';
import type { Lead } from './scanner.ts';
import { type Sync, syncsOf } from './sync.ts';
import { lineMsOf } from './timing.ts';
import { Tracker } from './tracker.ts';
import type { Proof } from './train.ts';

/** A line that lacks no more than this at an end of the recording counts as whole. */
export const SLIVER_MS = 4;
/** How far a train may be from the place that a header gives it, when the header names another mode. */
const HEADER_SLACK_MS = 15;
/** A jump is looked for this many lines above the first known one. A longer run there would have been found itself. */
const JUMP_BACK_LINES = 6;

export interface Acquisition {
  readonly tracker: Tracker;
  /** The likeliest of the layouts so far. */
  readonly identity: Identity;
  readonly layouts: readonly Layout[];
  /** The header that line 0 follows. */
  readonly header: Header | undefined;
  readonly firstLine: number;
  /** Its first line is known to be the top of the picture. */
  readonly fromTop: boolean;
}

export interface Circumstances {
  readonly layouts: readonly Layout[];
  readonly proof: Proof;
  /** The latest, if no picture has followed it yet. */
  readonly header: Header | undefined;
  /** No line begins before this. */
  readonly floorMs: number;
}

/** A header that fails its parity names each mode that is one bit away. */
export function isNamedBy({ vis, damaged }: Header, { mode }: Layout): boolean {
  if (mode.vis?.type !== vis.type) return false;
  const wrongBits = mode.vis.wire ^ vis.wire;
  return mode.vis.code === vis.code || (damaged && (wrongBits & (wrongBits - 1)) === 0);
}

const renumbered = (syncs: readonly Sync[], by: number): Sync[] =>
  syncs.map((sync) => ({ ...sync, line: sync.line + by }));

/** Which line after the header a sync belongs to, if it does. */
function lineAfter(header: Header, layout: Layout, sync: Sync, lineMs: number): number | undefined {
  const sinceMs = sync.ms - firstSyncMs(layout, header);
  const line = Math.ceil(sinceMs / lineMs - LATEST_LINES) + 0;
  const fits = isNamedBy(header, layout) || Math.abs(sinceMs - line * lineMs) < HEADER_SLACK_MS;
  return fits && line >= 0 && line < layout.lineCount ? line : undefined;
}

/** FAX480 opens with black and white in turn: is that what comes before this time? */
function followsStartSignal(baseband: Baseband, { mode }: Layout, ms: number): boolean {
  const [{ ms: halfMs }] = mode.start;
  const cycles = Array.from({ length: 100 }, (_, cycle) => ms - 2 * halfMs * (cycle + 1));
  const [a, b, c, d] = [0, 0.5, 1, 1.5].map((shift) =>
    baseband.pitch(
      cycles.map((startMs) => startMs + shift * halfMs),
      halfMs,
    ),
  );
  return Math.hypot(a - c, b - d) > (WIDE.whiteHz - WIDE.blackHz) / 3;
}

/** Hears the lines above the seeds, while `isInReach`. */
function listenBack(tracker: Tracker, topLine: number, isInReach: (line: number) => boolean = () => true): void {
  for (let line = tracker.lastTrusted.line; line >= topLine && isInReach(line); line--) {
    if (tracker.listen(line) || tracker.firstTrusted.line - line > JUMP_BACK_LINES) continue;
    const seeds = tracker.findJump(line, -1, line === topLine);
    if (seeds && tracker.jumpTo(seeds, -1, topLine - 1)) line = tracker.firstTrusted.line;
  }
}

function withoutHeader(
  baseband: Baseband,
  layouts: readonly Layout[],
  seeds: readonly Sync[],
  floorMs: number,
): Acquisition {
  const identity = identify(baseband, layouts, { syncs: seeds, lineMs: lineMsOf(seeds, layouts[0]) });
  const { layout } = identity;
  const tracker = new Tracker(baseband, identity, seeds);
  const startOf = (line: number): number => tracker.expectMs(line) - layout.leadMs;
  const earliest = tracker.lastTrusted.line - layout.lineCount - layout.phasingLines;
  listenBack(tracker, earliest + 1, (line) => startOf(line) > floorMs - SLIVER_MS);

  let firstLine = tracker.firstTrusted.line;
  // Scottie's first sync can be heard without the half line before it.
  if (startOf(firstLine) <= floorMs - SLIVER_MS) firstLine++;
  const fromTop = layout.phasingLines > 0 && followsStartSignal(baseband, layout, startOf(firstLine));
  return {
    tracker,
    identity,
    layouts,
    header: undefined,
    firstLine: firstLine + (fromTop ? layout.phasingLines : 0),
    fromTop,
  };
}

export function acquire(
  baseband: Baseband,
  { train, layout }: Lead,
  { layouts, proof, header, floorMs }: Circumstances,
): Acquisition | undefined {
  const seeds = syncsOf(baseband, layout, train);
  if (!seeds) return undefined;
  const lineMs = lineMsOf(seeds, layout);
  const alike = layoutsLike(layouts, layout, lineMs, proof.clockError);
  if (alike.length === 0) return undefined;

  const announced = header
    ? alike.filter((other) => other.mode.vis && lineAfter(header, other, seeds[0], lineMs) !== undefined)
    : [];
  if (!header || announced.length === 0) return withoutHeader(baseband, alike, seeds, floorMs);

  const syncs = renumbered(seeds, (lineAfter(header, announced[0], seeds[0], lineMs) ?? 0) - seeds[0].line);
  const identity = identify(baseband, announced, { syncs, lineMs, header });
  const tracker = new Tracker(baseband, identity, syncs);
  listenBack(tracker, 0);
  return { tracker, identity, layouts: announced, header, firstLine: 0, fromTop: true };
}
