import { readFileSync } from 'node:fs';
import { missingGlyph } from '../../core/missing-glyph.ts';
import type { Cluster, DrawnLine, TextLine, TextStyle, Typesetter, WrapOptions } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { grow } from './raster.ts';
import { bidi, isRightToLeft } from './runs.ts';
import { wrapText } from './wrap.ts';

const WIDTH = 6;
const HEIGHT = 12;
/** A code point and its lines, as scripts/pack-font.ts writes them. */
const RECORD_BYTES = 2 + HEIGHT;

const FILE = readFileSync(new URL('../../../assets/fixed-6x12.bin', import.meta.url));
/** The font's first glyph is its box for a character that it lacks. */
const BOX = FILE.subarray(2, RECORD_BYTES);
const GLYPHS = new Map<string, Uint8Array>();
for (let at = RECORD_BYTES; at < FILE.length; at += RECORD_BYTES) {
  GLYPHS.set(String.fromCharCode(FILE.readUInt16BE(at)), FILE.subarray(at + 2, at + RECORD_BYTES));
}

/** What shares one cell: a character and its marks. */
const CELL = /.\p{M}*/gsu;
/** No character below Hebrew's block runs from right to left. */
const MAY_NEED_REORDERING = /[\u0590-\u{10ffff}]/u;

/** A line's cells in reading order, each with its place on the screen. */
function clustersOf(text: string, rightToLeft: boolean): Cluster[] {
  const cells = [...text.matchAll(CELL)];
  const embedding = MAY_NEED_REORDERING.test(text) && bidi.getEmbeddingLevels(text, rightToLeft ? 'rtl' : 'ltr');
  const starts = new Set(cells.map(({ index }) => index));
  const visual = embedding ? bidi.getReorderedIndices(text, embedding).filter((at) => starts.has(at)) : [...starts];
  const lefts = new Map(visual.map((start, column) => [start, column * WIDTH]));
  return cells.map(({ 0: cell, index: start }) => {
    const left = lefts.get(start) ?? 0;
    const reversed = embedding && embedding.levels[start] % 2 === 1;
    return { start, end: start + cell.length, left, right: left + WIDTH, rightToLeft: reversed };
  });
}

/** X11's misc-fixed 6x12, whose cells are CD+G's tiles. It has one size, and an outline lies outside a line's box. */
export class FixedTypesetter implements Typesetter {
  readonly #warnings: Warnings;
  readonly #missing = new Set<string>();

  constructor(warnings: Warnings) {
    this.#warnings = warnings;
  }

  lineHeight(): number {
    return HEIGHT;
  }

  wrap(text: string, _style: TextStyle, options: WrapOptions): TextLine[] {
    let next = 0;
    return text.split('\n').flatMap((paragraph) => {
      const start = next;
      next += paragraph.length + 1;
      const width = (paragraph.match(CELL)?.length ?? 0) * WIDTH;
      // A paragraph that fits keeps its last spaces, which show when it has a background.
      if (width <= options.width) {
        return {
          text: paragraph,
          start,
          width,
          rightToLeft: MAY_NEED_REORDERING.test(paragraph) && isRightToLeft(paragraph),
        };
      }
      const lines = wrapText(paragraph, options, (part, rightToLeft) => {
        const clusters = clustersOf(part, rightToLeft);
        return { glyphs: [], clusters, advance: clusters.length * WIDTH };
      });
      return lines.map((line) => ({ ...line, start: start + line.start }));
    });
  }

  draw({ text, rightToLeft }: TextLine, { outlinePx = 0 }: TextStyle, where?: string): DrawnLine {
    const clusters = clustersOf(text, rightToLeft);
    const width = clusters.length * WIDTH + 2 * outlinePx;
    const box = { left: -outlinePx, top: -outlinePx, width, height: HEIGHT + 2 * outlinePx };
    const fill = new Uint8Array(width * box.height);
    for (const cluster of clusters) {
      for (const character of text.slice(cluster.start, cluster.end)) {
        const lines = this.#glyphOf((cluster.rightToLeft && bidi.getMirroredCharacter(character)) || character, where);
        for (let y = 0; y < HEIGHT; y++) {
          const start = (y + outlinePx) * width + cluster.left + outlinePx;
          for (let x = 0; x < WIDTH; x++) if (lines[y] & (32 >> x)) fill[start + x] = 255;
        }
      }
    }
    return { ...box, fill, outline: outlinePx ? grow({ ...box, pixels: fill }, outlinePx) : fill, clusters };
  }

  #glyphOf(character: string, where?: string): Uint8Array {
    const glyph = GLYPHS.get(character);
    if (glyph) return glyph;
    if (!this.#missing.has(character)) this.#warnings.add(missingGlyph(character, where));
    this.#missing.add(character);
    return BOX;
  }
}
