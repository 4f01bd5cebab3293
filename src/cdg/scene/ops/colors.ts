import { PALETTE_SIZE } from '../../color.ts';
import { has } from '../../index-set.ts';
import {
  CLEAR_INDEX,
  INSTRUCTION,
  PACKETS_PER_SECOND,
  PALETTE_PACKETS,
  packet,
  packetsIn,
  SYMBOL_MASK,
  TRANSPARENCY,
} from '../../packet.ts';
import { colorOfHex, DEFAULT_BACKGROUND, type Step } from '../scene.ts';
import type { Stage } from '../stage.ts';

/** Twice as many as a channel has levels, so that no channel is ever more than a level from where it should be. */
const FADE_STEPS = 30;

export function palette(stage: Stage, { from, repeat }: Step<'palette'>): void {
  const { entries, timeline } = stage;
  const colors = stage.lookahead.palettes.get(stage.step) ?? [];
  for (const [at, color] of colors.entries()) entries.declare(from + at, color);
  entries.reserve(stage.needs);
  for (let copy = 0; copy < repeat; copy++) {
    timeline.owePalette(colors.map((_, at) => (from + at < 8 ? 0 : 1)));
    timeline.loadPalette();
  }
}

export function fade({ lights, timeline }: Stage, { op, seconds }: Step<'fadeIn' | 'fadeOut'>): void {
  const [from, to] = op === 'fadeIn' ? [0, 1] : [lights.brightness, 0];
  const start = timeline.now;
  const length = packetsIn(seconds);
  const span = Math.max(0, length - PALETTE_PACKETS);
  const steps = Math.min(FADE_STEPS, Math.floor(span / PALETTE_PACKETS));
  for (let step = 0; step <= steps; step++) {
    const progress = steps > 0 ? step / steps : 1;
    timeline.waitUntil(start + Math.round(span * progress));
    lights.brightness = from + (to - from) * progress;
    timeline.loadPalette();
  }
  timeline.waitUntil(start + length);
}

export function cycle(stage: Stage, step: Step<'cycle'>): void {
  const { indices, index = 0, everyMs, seconds } = step;
  const { lights, timeline } = stage;
  const start = timeline.now;
  const colors = step.colors?.map(colorOfHex);
  const periods = seconds === undefined ? Infinity : Math.round(seconds * 1e6) / (everyMs * 1000);
  // A list shows its first colour at once, and its last for a whole period.
  const turns = colors ? Math.ceil(periods) - 1 : Math.floor(periods);
  lights.startCycle({
    indices: indices ?? [index],
    colors,
    start,
    period: (everyMs * PACKETS_PER_SECOND) / 1000,
    turns,
  });
  timeline.loadPalette();
  if (seconds !== undefined) stage.lastsUntil = Math.max(stage.lastsUntil, start + packetsIn(seconds));
}

/** The largest level that, read as an index, is 0. */
const LEVEL_OF_INDEX_0 = 48;

/** The standard and ffmpeg read the data as a level for each entry; cdgraphics reads the first symbol as an index. */
export function transparent(stage: Stage, { color }: Step<'transparent'>): void {
  const { anyPlayer, entries, scene, timeline } = stage;
  const index = stage.ink(color ?? scene.background ?? DEFAULT_BACKGROUND, 'color');
  const isZeroSpare = index !== 0 && !has(entries.inUse, 0);
  const levels: number[] = Array.from({ length: PALETTE_SIZE }, (_, entry) => (entry === index ? SYMBOL_MASK : 0));
  if (anyPlayer || isZeroSpare) levels[0] = index || LEVEL_OF_INDEX_0;
  if (anyPlayer && !isZeroSpare) {
    const remedy = 'Leave entry 0 out of the scene, and name the clear colour in CSS.';
    stage.warn('transparency-differs', `Entry 0 is in use, and ffmpeg will show it partly clear. ${remedy}`);
  }
  timeline.send(index === CLEAR_INDEX && isZeroSpare ? TRANSPARENCY : packet(INSTRUCTION.transparency, levels));
  timeline.owePalette();
  timeline.loadPalette();
}
