import type { Ink, TextStyle } from '../../core/typesetter.ts';
import { inkOfGlyph } from './ink.ts';
import type { PlacedGlyph } from './shape.ts';

/** For all faces together. Past this, the cache starts again. */
const MAX_CACHED_BYTES = 12 * 2 ** 20;
const ENTRY_BYTES = 600;

const glyphs = new Map<string, Ink>();
let cachedBytes = 0;

/** `inkOfGlyph`, remembered from job to job. */
export function cachedInk(glyph: PlacedGlyph, style: TextStyle, phase: number): Ink {
  const key = `${glyph.face.id} ${glyph.id} ${glyph.mayJoin} ${phase} ${style.size} ${style.crisp} ${style.outlinePx}`;
  const cached = glyphs.get(key);
  if (cached) return cached;
  if (cachedBytes > MAX_CACHED_BYTES) {
    glyphs.clear();
    cachedBytes = 0;
  }
  const ink = inkOfGlyph(glyph, style, phase);
  glyphs.set(key, ink);
  cachedBytes += ENTRY_BYTES + ink.fill.length + ink.outline.length;
  return ink;
}
