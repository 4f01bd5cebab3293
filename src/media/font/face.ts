import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import * as harfbuzz from 'harfbuzzjs';
import { type Contour, flatten } from './contours.ts';
import { addMemoryPressure } from './memory-pressure.ts';
import { assertFontFile, badFont } from './sfnt.ts';

const BUNDLED_FONT = 'dejavu-fonts-ttf/ttf/DejaVuSans-Bold.ttf';
const BOLD_WEIGHT = 700;

/** One font. Its lengths are in ems, with y upwards from the baseline. */
export class Face {
  static #count = 0;
  /** Names it in the glyph cache. */
  readonly id: number = Face.#count++;
  readonly font: harfbuzz.Font;
  readonly unitsPerEm: number;
  /** The heights that many letters share, rising: the baseline, and the tops of "x" and "H" if it has them. */
  readonly alignmentHeights: readonly number[];

  constructor(bytes: Uint8Array) {
    const face = new harfbuzz.Face(new harfbuzz.Blob(bytes));
    this.font = new harfbuzz.Font(face);
    this.unitsPerEm = face.upem;
    // A variable font may default to its thinnest weight, which a coarse screen cannot show.
    this.font.setVariations([new harfbuzz.Variation('wght', BOLD_WEIGHT)]);
    const [small, capital] = ['x', 'H'].map((letter) => this.#topOf(letter));
    this.alignmentHeights = small > 0 && capital > small ? [0, small, capital] : [0];
  }

  has(character: string): boolean {
    return Boolean(this.#glyphOf(character));
  }

  /** Colour fonts may map a character to a glyph that has layers or a bitmap, and no outline of its own. */
  draws(character: string): boolean {
    const glyph = this.#glyphOf(character);
    return Boolean(glyph && this.font.glyphToJson(glyph).length > 0);
  }

  contours(glyph: number): Contour[] {
    return flatten(this.font.glyphToJson(glyph), 1 / this.unitsPerEm);
  }

  #glyphOf(character: string): number | undefined {
    return this.font.nominalGlyph(character.codePointAt(0) ?? 0);
  }

  #topOf(letter: string): number {
    const glyph = this.#glyphOf(letter);
    return glyph ? (this.font.glyphExtents(glyph)?.yBearing ?? 0) / this.unitsPerEm : 0;
  }
}

let bundled: Face | undefined;
let lastUpload: { readonly digest: string; readonly face: Face } | undefined;

export function bundledFace(): Face {
  bundled ??= new Face(readFileSync(createRequire(import.meta.url).resolve(BUNDLED_FONT)));
  return bundled;
}

export function checkedFace(bytes: Uint8Array): Face {
  assertFontFile(bytes);
  const face = new Face(bytes);
  addMemoryPressure(face.font, bytes.length);
  if (!face.font.glyphExtents(0)) throw badFont('its glyphs cannot be read');
  return face;
}

/** The last upload is kept, since an album comes with one font. */
export function uploadedFace(bytes: Uint8Array): Face {
  const digest = createHash('sha256').update(bytes).digest('hex');
  if (lastUpload?.digest === digest) return lastUpload.face;
  lastUpload = { digest, face: checkedFace(bytes) };
  return lastUpload.face;
}
