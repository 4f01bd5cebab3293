import type { Ink, TextStyle } from '../../core/typesetter.ts';
import type { Face } from './face.ts';
import { inkOfGlyph } from './ink.ts';
import type { PlacedGlyph } from './shape.ts';

/** For each face. Past this, its cache starts again. */
const MAX_CACHED_BYTES = 8 * 2 ** 20;
const ENTRY_BYTES = 600;

interface Cache {
  readonly glyphs: Map<string, Ink>;
  bytes: number;
}

const caches = new WeakMap<Face, Cache>();

/** `inkOfGlyph`, remembered for as long as the face lives, which for the bundled one is from job to job. */
export function cachedInk(glyph: PlacedGlyph, style: TextStyle, phase: number): Ink {
  let cache = caches.get(glyph.face);
  if (!cache || cache.bytes > MAX_CACHED_BYTES) {
    cache = { glyphs: new Map(), bytes: 0 };
    caches.set(glyph.face, cache);
  }
  const key = `${glyph.id} ${glyph.mayJoin} ${phase} ${style.size} ${style.crisp} ${style.outlinePx}`;
  const cached = cache.glyphs.get(key);
  if (cached) return cached;
  const ink = inkOfGlyph(glyph, style, phase);
  cache.glyphs.set(key, ink);
  cache.bytes += ENTRY_BYTES + ink.fill.length + ink.outline.length;
  return ink;
}
