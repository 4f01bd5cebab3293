import type { TextStyle } from '../../core/typesetter.ts';
import { BLACK, type Color, PALETTE_SIZE } from '../color.ts';
import { borderPreset, CLEAR_INDEX, memoryPreset, type Packet, palettePacket, TRANSPARENCY } from '../packet.ts';

export const LAYOUTS = ['roll', 'page'] as const;

/** How a track is to look. */
export interface Look {
  readonly layout: (typeof LAYOUTS)[number];
  /** Lines on screen. By default 4, or as many as fit. */
  readonly lines?: number;
  readonly size: number;
  readonly countdown: boolean;
  /** Shown in a long pause, above the time that is left. Without it the screen stays empty. */
  readonly breakText?: string;
  /** For each singer, before the wipe and after it. */
  readonly singers: readonly { readonly unsung: Color; readonly sung: Color }[];
  readonly language?: string;
  readonly outline: Color | 'none';
  readonly background: Color | 'transparent';
}

/** Text never has the background's index, even in its colour: players key that index out to show their own backdrop. */
export const BACKGROUND_INDEX = CLEAR_INDEX;
export const OUTLINE_INDEX = 1;
export const unsungIndex = (singer: number): number => 2 + 2 * singer;
export const sungIndex = (singer: number): number => 3 + 2 * singer;

/** Discs send a clear so many times, in case some are lost. */
export const CLEAR_COPIES = 16;
const THICK_OUTLINE_FROM_SIZE = 32;

export function textStyle({ outline, language }: Look, size: number): TextStyle {
  const thickness = size < THICK_OUTLINE_FROM_SIZE ? 1 : 2;
  return { size, crisp: true, language, outlinePx: outline === 'none' ? 0 : thickness };
}

export function paletteOf({ singers, outline, background }: Look): Color[] {
  const palette = new Array<Color>(PALETTE_SIZE).fill(BLACK);
  if (background !== 'transparent') palette[BACKGROUND_INDEX] = background;
  if (outline !== 'none') palette[OUTLINE_INDEX] = outline;
  for (const [singer, { unsung, sung }] of singers.entries()) {
    palette[unsungIndex(singer)] = unsung;
    palette[sungIndex(singer)] = sung;
  }
  return palette;
}

/** Empties the screen and states all else anew, so that a player that joins here needs nothing from before. */
export const freshScreen = (look: Look, palette: readonly Color[], copies: number): Packet[] => [
  ...Array.from({ length: copies }, (_, copy) => memoryPreset(BACKGROUND_INDEX, copy)),
  borderPreset(BACKGROUND_INDEX),
  ...(look.background === 'transparent' ? [TRANSPARENCY] : []),
  palettePacket(palette, 0),
  palettePacket(palette, 1),
];
