import type { Ink, TextStyle } from '../../core/typesetter.ts';
import { transform } from './contours.ts';
import { fitToGrid } from './grid-fit.ts';
import { type Coverage, grow, rasterize } from './raster.ts';
import type { PlacedGlyph } from './shape.ts';

const NO_INK: Ink = { left: 0, top: 0, width: 0, height: 0, fill: new Uint8Array(), outline: new Uint8Array() };

function coverageOf({ face, id, mayJoin }: PlacedGlyph, style: TextStyle, phase: number): Coverage {
  const { size, crisp, outlinePx = 0 } = style;
  const contours = face.contours(id);
  if (crisp) {
    const advance = face.font.glyphHAdvance(id) / face.unitsPerEm;
    return fitToGrid(contours, { size, advance, alignmentHeights: face.alignmentHeights, margin: outlinePx, mayJoin });
  }
  const scaled = transform(contours, ({ x, y }) => ({ x: x * size + phase, y: -y * size }));
  return rasterize(scaled, outlinePx);
}

function cropped(ink: Ink): Ink {
  let [left, top, right, bottom] = [ink.width, ink.height, 0, 0];
  for (let y = 0; y < ink.height; y++) {
    for (let x = 0; x < ink.width; x++) {
      if (ink.outline[y * ink.width + x] === 0) continue;
      left = Math.min(left, x);
      right = Math.max(right, x + 1);
      top = Math.min(top, y);
      bottom = y + 1;
    }
  }
  if (right === 0) return NO_INK;
  const [width, height] = [right - left, bottom - top];
  const crop = (pixels: Uint8Array): Uint8Array => {
    const part = new Uint8Array(width * height);
    for (let y = 0; y < height; y++) {
      const start = (top + y) * ink.width + left;
      part.set(pixels.subarray(start, start + width), y * width);
    }
    return part;
  };
  return { left: ink.left + left, top: ink.top + top, width, height, fill: crop(ink.fill), outline: crop(ink.outline) };
}

/** One glyph, placed from its origin, which lies `phase` of a pixel to the right of a column's edge. */
export function inkOfGlyph(glyph: PlacedGlyph, style: TextStyle, phase: number): Ink {
  const coverage = coverageOf(glyph, style, phase);
  const { pixels, ...box } = coverage;
  return cropped({ ...box, fill: pixels, outline: grow(coverage, style.outlinePx ?? 0) });
}

/** Lays glyphs into one bitmap. */
export function mergeInk(glyphs: readonly Ink[]): Ink {
  const parts = glyphs.filter((glyph) => glyph.width > 0);
  if (parts.length === 0) return NO_INK;
  const left = parts.reduce((least, part) => Math.min(least, part.left), Infinity);
  const top = parts.reduce((least, part) => Math.min(least, part.top), Infinity);
  const width = parts.reduce((most, part) => Math.max(most, part.left + part.width - left), 0);
  const height = parts.reduce((most, part) => Math.max(most, part.top + part.height - top), 0);
  const fill = new Uint8Array(width * height);
  const outline = new Uint8Array(width * height);
  for (const part of parts) {
    for (let y = 0; y < part.height; y++) {
      let to = (part.top - top + y) * width + part.left - left;
      for (let from = y * part.width; from < (y + 1) * part.width; from++, to++) {
        // Fills add up, so that no seam shows where two joined letters share a pixel.
        fill[to] = Math.min(255, fill[to] + part.fill[from]);
        outline[to] = Math.max(outline[to], part.outline[from], fill[to]);
      }
    }
  }
  return { left, top, width, height, fill, outline };
}
