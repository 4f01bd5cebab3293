import { mean } from '../../dsp/statistics.ts';
import { FSK_BITS, FSK_GUARD, FSK_ID, FSK_START, FSK_SYMBOL_BITS } from '../signalling.ts';
import type { Baseband } from './baseband.ts';
import { numberOf, readBits, tuningAt } from './keying.ts';
import { findEdges, type Sighting, type ToneMapper } from './tone-map.ts';

const SYMBOL_MS = FSK_SYMBOL_BITS * FSK_BITS.bitMs;
const LEAST_SHARE = 0.1;
/** Each bit of a text that has no checksum must win by this much. */
const UNCHECKED_MARGIN = 2;

/** An ID's start bit comes within this time of the picture's end, even after a surplus line. */
const START_WITHIN_MS = 1500;
const MAX_SYMBOLS = FSK_ID.maxLength + 3;

/** By this long after a picture, any ID has ended. */
export const FSK_ID_WAIT_MS = START_WITHIN_MS + (MAX_SYMBOLS + 1) * SYMBOL_MS;

function readId(baseband: Baseband, edge: Sighting, scale: number): string | undefined {
  const keying = { ...FSK_BITS, bitMs: FSK_BITS.bitMs * scale };
  const offsetHz = tuningAt(baseband, edge, FSK_GUARD, FSK_START);
  const symbols: number[] = [];
  let sure = true;
  for (let index = 0; index < MAX_SYMBOLS; index++) {
    const bits = readBits(
      baseband,
      keying,
      edge.ms + FSK_START.ms + index * SYMBOL_MS * scale,
      offsetHz,
      FSK_SYMBOL_BITS,
    );
    const heard = mean(bits.map(({ share }) => share)) > LEAST_SHARE && bits.every(({ share }) => share > 0);
    const symbol = numberOf(bits);
    if (symbols.at(-1) === FSK_ID.close) {
      const letters = symbols.slice(1, -1);
      const checked = heard && symbol === letters.reduce((sum, letter) => sum ^ letter, 0);
      return checked || sure ? String.fromCharCode(...letters.map((letter) => letter + FSK_ID.asciiOffset)) : undefined;
    }
    if (!heard || (index === 0 && symbol !== FSK_ID.open)) return undefined;
    sure &&= bits.every(({ margin }) => margin > UNCHECKED_MARGIN);
    symbols.push(symbol);
  }
  return undefined;
}

/** The call sign after a picture that ends at `endMs`. `scale` is how much the sender's clock stretches time. */
export function findFskId(baseband: Baseband, mapper: ToneMapper, endMs: number, scale: number): string | null {
  for (const edge of findEdges(mapper.map(endMs, START_WITHIN_MS), FSK_GUARD, FSK_START)) {
    const text = readId(baseband, edge, scale)?.trim();
    if (text) return text;
  }
  return null;
}
