// Makes the finished picture, once all of it has been heard.

import { mean } from '../../dsp/statistics.ts';
import type { ColorRange } from '../color.ts';
import { totalMs } from '../mode.ts';
import type { Acquisition } from './acquire.ts';
import type { Baseband } from './baseband.ts';
import { Canvas, type LineTiming } from './canvas.ts';
import type { Demodulator } from './demodulator.ts';
import type { Picture, PictureStart } from './events.ts';
import { findFskId } from './fsk-id.ts';
import { type Identity, identify } from './identify.ts';
import type { Layout } from './layout.ts';
import type { Ending } from './reception.ts';
import { remeasureSync, type Sync } from './sync.ts';
import { fitSyncs, type SyncFit, snrDbOf, timeLines } from './timing.ts';
import type { ToneMapper } from './tone-map.ts';

/** The parts of a receiver that outlast a picture. */
export interface Station {
  readonly baseband: Baseband;
  readonly mapper: ToneMapper;
  readonly demodulator: Demodulator;
  readonly range: ColorRange | 'auto';
  readonly denoise: boolean;
}

/** Adding zero turns -0 into 0. */
const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals)) + 0;

export function describe(
  { tracker, header, firstLine, fromTop }: Acquisition,
  { mode, variant, leadMs }: Layout,
): PictureStart {
  const startMs = header?.startMs ?? tracker.expectMs(firstLine) - leadMs - (fromTop ? totalMs(mode.start) : 0);
  return { mode: mode.id, variant, width: mode.width, height: mode.height, startMs: Math.max(0, Math.round(startMs)) };
}

/** What to add to a line's number to count it from the top, if the first line goes as high as it can. */
export const shiftToTop = ({ layout, phase }: Identity, firstLine: number): number =>
  (Math.abs(firstLine + phase) % layout.cycle.length) - firstLine;

/** A picture that was joined late has its last line at the bottom, if that line was the last to be sent. */
function shiftToBottom({ layout, phase }: Identity, lastLine: number): number {
  const shift = layout.lineCount - 1 - lastLine;
  return shift - (Math.abs(shift - phase) % layout.cycle.length);
}

/** The layout and the places of the lines, decided again with all of them to go by. */
function review(
  baseband: Baseband,
  acquisition: Acquisition,
  heard: readonly Sync[],
  lineCount: number,
): { identity: Identity; fit: SyncFit } {
  const fit = fitSyncs(heard, acquisition.identity.layout);
  const roomy = acquisition.layouts.filter((layout) => layout.lineCount + layout.phasingLines >= lineCount);
  const syncs = heard.map(({ line }) => fit.at(line));
  const identity = identify(baseband, roomy, { syncs, lineMs: fit.lineMs, header: acquisition.header, lineCount });
  if (identity.layout === acquisition.identity.layout) return { identity, fit };
  return {
    identity,
    fit: fitSyncs(
      heard.map((sync) => remeasureSync(baseband, identity.layout, sync)),
      identity.layout,
    ),
  };
}

/** The whole frame as RGB, black where there are no lines. */
function paint(
  { range: asked, denoise, demodulator }: Station,
  layout: Layout,
  lines: readonly LineTiming[],
): Pick<Picture, 'complete' | 'firstLine' | 'lines' | 'range' | 'rgb'> {
  const { width, height } = layout.mode;
  const canvas = new Canvas(layout, demodulator);
  for (const line of lines) canvas.draw(line);
  const range = canvas.range(asked);
  if (denoise) canvas.clean();
  const [top, rows] = [lines[0].line * layout.rowsPerLine, lines.length * layout.rowsPerLine];
  const rgb = new Uint8Array(width * height * 3);
  rgb.set(canvas.rgb(top, rows, range), top * width * 3);
  return { complete: rows === height, firstLine: top, lines: rows, range, rgb };
}

export function develop(
  station: Station,
  acquisition: Acquisition,
  { lastLine, brokenOff }: Ending,
): Picture | undefined {
  const { baseband } = station;
  const { tracker, firstLine, fromTop } = acquisition;
  const firstHeard = Math.min(firstLine, tracker.firstTrusted.line);
  const heard = tracker.syncs.filter(({ line }) => line >= firstHeard && line <= lastLine + 1);
  const lineCount = lastLine - firstLine + 1;
  if (lineCount < 1 || heard.length < 2) return undefined;

  const { identity, fit } = review(baseband, acquisition, heard, lineCount);
  const { layout } = identity;
  const shift = fromTop || brokenOff ? shiftToTop(identity, firstLine) : shiftToBottom(identity, lastLine);
  const places = Array.from({ length: lineCount }, (_, at) => firstLine + at)
    .map((line) => ({ ...fit.at(line), jumps: fit.jumpsAt(line), line: line + shift }))
    .filter(({ line }) => line >= 0 && line < layout.lineCount);
  const scale = fit.lineMs / layout.lineMs;
  const lines = timeLines(baseband, layout, places, scale);
  const endMs = fit.at(lastLine).ms + (layout.lineMs - layout.leadMs) * scale;
  return {
    ...describe(acquisition, layout),
    endMs: Math.round(endMs),
    ...paint(station, layout, lines),
    ppm: rounded((scale - 1) * 1e6, 1),
    offsetHz: rounded(mean(lines.map(({ offsetHz }) => offsetHz)), 1),
    snrDb: rounded(snrDbOf(lines), 1),
    fskId: findFskId(baseband, station.mapper, endMs, scale),
  };
}
