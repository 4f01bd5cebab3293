import type { Color } from './color.ts';
import type { Cell } from './geometry.ts';
import { writeParity } from './parity.ts';

/** 24 symbols of six bits: mode, instruction, Q parity, 16 of data, P parity. */
export type Packet = Uint8Array;

export const PACKET_BYTES = 24;
export const PACKETS_PER_SECOND = 300;
export const PACKETS_PER_SECTOR = 4;

/** A packet that opens with any other symbol only takes time. */
export const GRAPHICS_MODE = 9;
export const DATA_START = 4;
export const SYMBOL_MASK = 63;

export const INSTRUCTION = {
  memoryPreset: 1,
  borderPreset: 2,
  tile: 6,
  scrollPreset: 20,
  scrollCopy: 24,
  transparency: 28,
  paletteLow: 30,
  paletteHigh: 31,
  tileXor: 38,
} as const;

/** Rounds, because 300 * (n / 300) often falls just short of n. */
export const packetsIn = (seconds: number): number => Math.round(seconds * PACKETS_PER_SECOND);

export const durationMsOf = (stream: Uint8Array): number =>
  (Math.floor(stream.length / PACKET_BYTES) * 1000) / PACKETS_PER_SECOND;

export function packet(instruction: number, data: ArrayLike<number>): Packet {
  const symbols = new Uint8Array(PACKET_BYTES);
  symbols[0] = GRAPHICS_MODE;
  symbols[1] = instruction;
  for (let at = 0; at < data.length; at++) symbols[DATA_START + at] = data[at];
  writeParity(symbols);
  return symbols;
}

/** `copy` numbers the repeats of one preset, from 0. */
export const memoryPreset = (index: number, copy = 0): Packet => packet(INSTRUCTION.memoryPreset, [index, copy]);

export const borderPreset = (index: number): Packet => packet(INSTRUCTION.borderPreset, [index]);

/** `lines` are 12 numbers of six bits, top first, in which 32 is the leftmost pixel. A set bit picks `colors[1]`. */
export const tilePacket = (
  { row, col }: Cell,
  colors: readonly number[],
  lines: readonly number[],
  xor = false,
): Packet => packet(xor ? INSTRUCTION.tileXor : INSTRUCTION.tile, [colors[0], colors[1], row + 1, col + 1, ...lines]);

/** A command that changes nothing. ffmpeg ends its video at the last command, so every stream ends with this. */
export const KEEP_ALIVE: Packet = tilePacket({ row: 0, col: 0 }, [0, 0], [], true);

/** A whole palette takes one packet for each half. */
export const PALETTE_PACKETS = 2;

/** Loads entries 0 to 7, or 8 to 15, of a whole palette. */
export function palettePacket(palette: ArrayLike<Color>, half: 0 | 1): Packet {
  const data: number[] = [];
  for (let index = half * 8; index < half * 8 + 8; index++)
    data.push(palette[index] >> 6, palette[index] & SYMBOL_MASK);
  return packet(half ? INSTRUCTION.paletteHigh : INSTRUCTION.paletteLow, data);
}

export interface Scroll {
  /** Tiles by which memory moves: -1, 0 or 1. Positive is right and down. */
  readonly cols: number;
  readonly rows: number;
  /** Where the window then lies, in pixels right of and below its home. */
  readonly offsetX: number;
  readonly offsetY: number;
}

/** What each value of a scroll's two command bits moves memory by. */
export const SCROLL_MOVES: readonly number[] = [0, 1, -1, 0];

/** A scroll copy: what leaves memory on one side enters it on the other. */
export const scrollPacket = ({ cols, rows, offsetX, offsetY }: Scroll): Packet =>
  packet(INSTRUCTION.scrollCopy, [
    0,
    (SCROLL_MOVES.indexOf(cols) << 4) | offsetX,
    (SCROLL_MOVES.indexOf(rows) << 4) | offsetY,
  ]);

/** Moves memory up a row and fills the row that enters. It is the only scroll preset that all players agree on. */
export const lineFeedPacket = (fill: number): Packet =>
  packet(INSTRUCTION.scrollPreset, [fill, 0, SCROLL_MOVES.indexOf(-1) << 4]);

/** The one index that all players can make clear. Index 0 must then stay unused: ffmpeg makes it clear as well. */
export const CLEAR_INDEX = 15;

/**
 * ffmpeg reads the data as a level for each entry, and cdgraphics reads the first symbol as an index; this satisfies
 * both. ffmpeg applies it when the palette is next loaded.
 */
export const TRANSPARENCY: Packet = packet(
  INSTRUCTION.transparency,
  Array.from({ length: 16 }, (_, index) => (index === 0 || index === CLEAR_INDEX ? SYMBOL_MASK : 0)),
);
