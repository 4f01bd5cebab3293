// Makes the finished picture, once all of it has been heard.

import { mean } from '../../dsp/statistics.ts';
import type { ColorRange } from '../color.ts';
import { totalMs } from '../mode.ts';
import { type Acquisition, SLIVER_MS } from './acquire.ts';
import type { Baseband } from './baseband.ts';
import { Canvas } from './canvas.ts';
import type { Demodulator } from './demodulator.ts';
import type { Picture, PictureStart } from './events.ts';
import { findFskId } from './fsk-id.ts';
import { type Identity, identify } from './identify.ts';
import type { Layout } from './layout.ts';
import { remeasureSync } from './sync.ts';
import { fitCourse, snrDbOf, timeLines } from './timing.ts';
import type { ToneMapper } from './tone-map.ts';

/** The parts of a receiver that outlast a picture. */
export interface Station {
  readonly baseband: Baseband;
  readonly mapper: ToneMapper;
  readonly demodulator: Demodulator;
  readonly range: ColorRange;
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals)) + 0;

export function describe(
  { tracker, header, firstLine, fromTop }: Acquisition,
  { mode, variant, leadMs }: Layout,
): PictureStart {
  const startMs = header?.startMs ?? tracker.expect(firstLine).ms - leadMs - (fromTop ? totalMs(mode.start) : 0);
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

/** `limitMs` is where the recording ends, or the next transmission begins. */
export function develop(
  station: Station,
  acquisition: Acquisition,
  lastLine: number,
  limitMs: number,
): Picture | undefined {
  const { baseband } = station;
  const { tracker, header, firstLine, fromTop } = acquisition;
  const heard = tracker.syncs.filter(
    ({ line }) => line >= Math.min(firstLine, tracker.firstTrusted.line) && line <= lastLine + 1,
  );
  const lineCount = lastLine - firstLine + 1;
  if (lineCount < 1 || heard.length < 2) return undefined;

  const rough = fitCourse(heard);
  const roomy = acquisition.layouts.filter((layout) => layout.lineCount + layout.phasingLines >= lineCount);
  const identity = identify(baseband, roomy, {
    syncs: heard.map(({ line }) => rough.at(line)),
    lineMs: rough.lineMs,
    header,
    lineCount,
  });
  const { layout } = identity;
  const course =
    layout === acquisition.identity.layout
      ? rough
      : fitCourse(heard.map((sync) => remeasureSync(baseband, layout, sync)));
  const scale = course.lineMs / layout.lineMs;
  const endMs = course.at(lastLine).ms + (layout.lineMs - layout.leadMs) * scale;

  const spareMs = limitMs - endMs;
  const ended = spareMs > layout.lineMs || spareMs < SLIVER_MS || lineCount >= layout.lineCount;
  const shift = ended && !fromTop ? shiftToBottom(identity, lastLine) : shiftToTop(identity, firstLine);
  const places = Array.from({ length: lineCount }, (_, at) => ({
    ...course.at(firstLine + at),
    line: firstLine + at + shift,
  }));
  const lines = timeLines(
    baseband,
    layout,
    places.filter(({ line }) => line >= 0 && line < layout.lineCount),
    scale,
  );

  const canvas = new Canvas(layout, station.range, station.demodulator);
  for (const line of lines) canvas.draw(line);
  canvas.clean();
  const { width, height } = layout.mode;
  const [top, rows] = [lines[0].line * layout.rowsPerLine, lines.length * layout.rowsPerLine];
  const rgb = new Uint8Array(width * height * 3);
  rgb.set(canvas.rgb(top, rows), top * width * 3);
  return {
    ...describe(acquisition, layout),
    endMs: Math.round(endMs),
    complete: rows === height,
    firstLine: top,
    lines: rows,
    ppm: rounded((scale - 1) * 1e6, 1),
    offsetHz: rounded(mean(lines.map(({ offsetHz }) => offsetHz)), 1),
    snrDb: rounded(snrDbOf(lines), 1),
    fskId: findFskId(baseband, station.mapper, endMs, scale),
    rgb,
  };
}
