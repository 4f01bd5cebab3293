// The line layout that each family of modes shares. Times are in milliseconds.
import { type Band, hold, NARROW, porch, type Segment, scan, sync, WIDE } from './mode.ts';

const BOTH_ROWS = [0, 1];

/** The tone that tells which colour difference follows, in Robot modes. */
const SEPARATOR_HZ = { Cr: 1500, Cb: 2300 } as const;

export function martinLine(scanMs: number): Segment[] {
  const gap = porch(0.572);
  return [sync(4.862), gap, scan('G', scanMs), gap, scan('B', scanMs), gap, scan('R', scanMs), gap];
}

/** The sync sits between blue and red. */
export function scottieLine(scanMs: number): Segment[] {
  const gap = porch(1.5);
  return [gap, scan('G', scanMs), gap, scan('B', scanMs), sync(9), gap, scan('R', scanMs)];
}

/** Two rows on one sync, sharing their colour. */
const rowPair = (scanMs: number): Segment[] => [
  scan('Y', scanMs),
  scan('Cr', scanMs, BOTH_ROWS),
  scan('Cb', scanMs, BOTH_ROWS),
  scan('Y', scanMs, [1]),
];

export const pdLines = (scanMs: number): Segment[] => [sync(20), porch(2.08), ...rowPair(scanMs)];

export const mpLines = (scanMs: number, band: Band = WIDE): Segment[] => [
  sync(9, band),
  porch(1, band.blackHz),
  ...rowPair(scanMs),
];

export interface RobotTiming {
  readonly syncMs: number;
  readonly porchMs: number;
  readonly lumaMs: number;
  readonly separatorMs: number;
  readonly chromaPorchMs: number;
}

const lineStart = (syncMs: number, porchMs: number): Segment[] => [
  sync(syncMs),
  ...(porchMs > 0 ? [porch(porchMs)] : []),
];

const robotChroma = (timing: RobotTiming, channel: 'Cr' | 'Cb', rows?: readonly number[]): Segment[] => [
  porch(timing.separatorMs, SEPARATOR_HZ[channel]),
  ...(timing.chromaPorchMs > 0 ? [porch(timing.chromaPorchMs, 1900)] : []),
  scan(channel, timing.lumaMs / 2, rows),
];

/** 4:2:0: each of two lines carries one colour difference for both. */
export const robotAlternatingLines = (timing: RobotTiming): Segment[] =>
  (['Cr', 'Cb'] as const).flatMap((channel, row) => [
    ...lineStart(timing.syncMs, timing.porchMs),
    scan('Y', timing.lumaMs, [row]),
    ...robotChroma(timing, channel, BOTH_ROWS),
  ]);

/** 4:2:2: every line carries both colour differences. */
export const robotLine = (timing: RobotTiming): Segment[] => [
  ...lineStart(timing.syncMs, timing.porchMs),
  scan('Y', timing.lumaMs),
  ...robotChroma(timing, 'Cr'),
  ...robotChroma(timing, 'Cb'),
];

export const monoLine = (syncMs: number, porchMs: number, scanMs: number): Segment[] => [
  ...lineStart(syncMs, porchMs),
  scan('L', scanMs),
];

/** Everything is a whole number of pixels. */
export function pasokonLine(pixelsPerSecond: number): Segment[] {
  const pixelMs = 1000 / pixelsPerSecond;
  const gap = porch(5 * pixelMs);
  return [
    sync(25 * pixelMs),
    gap,
    ...(['R', 'G', 'B'] as const).flatMap((channel) => [scan(channel, 640 * pixelMs), gap]),
  ];
}

const rgbScans = (scanMs: number): Segment[] => [scan('R', scanMs), scan('G', scanMs), scan('B', scanMs)];

export const wraaseLine = (syncMs: number, scanMs: number): Segment[] => [
  sync(syncMs),
  porch(0.5),
  ...rgbScans(scanMs),
];

export const mcLine = (scanMs: number): Segment[] => [sync(8, NARROW), porch(0.5, NARROW.blackHz), ...rgbScans(scanMs)];

/** MR and ML. */
export function mrLine(lumaMs: number): Segment[] {
  const gap = hold(0.1);
  return [sync(9), porch(1), scan('Y', lumaMs), gap, scan('Cr', lumaMs / 2), gap, scan('Cb', lumaMs / 2), gap];
}
