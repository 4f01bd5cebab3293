import { codePointName, Problem, quote } from '../core/problem.ts';
import type { Tone } from '../dsp/score.ts';
import { type Band, NARROW, type Vis } from './mode.ts';

export interface BitKeying {
  readonly oneHz: number;
  readonly zeroHz: number;
  readonly bitMs: number;
}

export const LEADER: Tone = { hz: 1900, ms: 300 };
export const VIS_BITS: BitKeying = { oneHz: 1100, zeroHz: 1300, bitMs: 30 };
/** Keys the FSK ID and the narrow modes' header. */
export const FSK_BITS: BitKeying = { oneHz: 1900, zeroHz: 2100, bitMs: 22 };
export const FSK_SYMBOL_BITS = 6;
export const FSK_ID = { open: 0x2a, close: 0x01, asciiOffset: 0x20, maxLength: 16 } as const;

export const VIS_FRAMING: Tone = { hz: 1200, ms: 30 };
export const FSK_GUARD: Tone = { hz: 2100, ms: 100 };
export const FSK_START: Tone = { hz: 1900, ms: 22 };

const bits = (value: number, count: number, { oneHz, zeroHz, bitMs }: BitKeying): Tone[] =>
  Array.from({ length: count }, (_, bit) => ({ hz: (value >> bit) & 1 ? oneHz : zeroHz, ms: bitMs }));

const parity = (value: number): number => (value === 0 ? 0 : (value & 1) ^ parity(value >> 1));

/** Seven bits and even parity. */
export const vis8 = (code: number): Vis => ({ type: 'vis8', code, wire: code | (parity(code) << 7) });

/** MMSSTV's extension: 0x23, then the mode's byte. */
export function vis16(byte: number): Vis {
  const code = (byte << 8) | 0x23;
  return { type: 'vis16', code, wire: code };
}

export const NARROW_OPENING = 0x2d;

/** Four FSK symbols: the opening, 0x15, the code, and the code XOR 0x15. */
export const narrow24 = (code: number): Vis => ({
  type: 'narrow24',
  code,
  wire: NARROW_OPENING | (0x15 << 6) | (code << 12) | ((code ^ 0x15) << 18),
});

export function headerTones(vis: Vis | null): Tone[] {
  if (!vis) return [];
  if (vis.type === 'narrow24') return [LEADER, FSK_GUARD, FSK_START, ...bits(vis.wire, 24, FSK_BITS)];
  const code = bits(vis.wire, vis.type === 'vis16' ? 16 : 8, VIS_BITS);
  return [LEADER, { hz: 1200, ms: 10 }, LEADER, VIS_FRAMING, ...code, VIS_FRAMING];
}

/** Opens a voice-operated transmitter before the header. */
export const voxTones = (band: Band): Tone[] =>
  (band === NARROW ? [1900, 2300, 1900, 2300] : [1900, 1500, 1900, 1500, 2300, 1500, 2300, 1500]).map((hz) => ({
    hz,
    ms: 100,
  }));

function fskSymbols(text: string): number[] {
  // "!" would be the closing symbol.
  const [stray] = text.match(/[^ "-_a-z]/u) ?? [];
  if (stray) {
    const remedy = 'Use ASCII letters, figures, spaces and punctuation other than ! ` { | } ~.';
    throw new Problem(400, 'bad-fsk-id', `fskId cannot carry ${quote(stray)} (${codePointName(stray)}). ${remedy}`);
  }
  return [...text.toUpperCase()].map((character) => character.charCodeAt(0) - FSK_ID.asciiOffset);
}

/** A call sign in MMSSTV's form, with its checksum. */
export function fskIdTones(text: string, band: Band): Tone[] {
  const letters = fskSymbols(text);
  const symbols = [FSK_ID.open, ...letters, FSK_ID.close, letters.reduce((sum, symbol) => sum ^ symbol, 0)];
  const lead = { hz: band === NARROW ? 1900 : 1500, ms: 300 };
  return [
    lead,
    FSK_GUARD,
    FSK_START,
    ...symbols.flatMap((symbol) => bits(symbol, FSK_SYMBOL_BITS, FSK_BITS)),
    FSK_GUARD,
  ];
}
