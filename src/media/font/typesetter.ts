import { missingGlyph } from '../../core/missing-glyph.ts';
import type { DrawnLine, TextLine, TextStyle, Typesetter, WrapOptions } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { REACH_EMS } from './contours.ts';
import { FontStack } from './font-stack.ts';
import { cachedInk } from './glyph-cache.ts';
import { mergeInk } from './ink.ts';
import { type ShapedLine, shapeLine } from './shape.ts';
import { wrapText } from './wrap.ts';

/** The bundled font's, in ems. They serve every font, so that a fallback does not move the baseline. */
const ASCENT = 0.928;
const DESCENT = 0.236;
/** Anti-aliased glyphs are placed to a quarter of a pixel. */
const PHASES = 4;

/** A line is shaped to be wrapped, again to be drawn, and again in each chorus. So many characters are remembered. */
const MAX_SHAPED_CHARACTERS = 20_000;

const REMEDY = 'Send a font that has it as the part "font", or install one where SLOWCAST_FONTS looks.';

const baselineOf = ({ size, outlinePx = 0 }: TextStyle): number => outlinePx + Math.round(ASCENT * size);

export class FontTypesetter implements Typesetter {
  readonly #fonts: FontStack;
  readonly #warnings: Warnings;
  readonly #missing = new Set<string>();
  readonly #shaped = new Map<string, ShapedLine>();
  #shapedCharacters = 0;

  constructor(warnings: Warnings, upload?: Uint8Array) {
    this.#fonts = new FontStack(upload);
    this.#warnings = warnings;
  }

  lineHeight(style: TextStyle): number {
    return baselineOf(style) + Math.round(DESCENT * style.size) + (style.outlinePx ?? 0);
  }

  wrap(text: string, style: TextStyle, options: WrapOptions): TextLine[] {
    const padding = 2 * (style.outlinePx ?? 0);
    const lines = wrapText(text, { ...options, width: options.width - padding }, (part, rightToLeft) =>
      this.#shape(part, rightToLeft, style),
    );
    return lines.map((line) => ({ ...line, width: line.width + padding }));
  }

  draw({ text, rightToLeft }: TextLine, style: TextStyle, where?: string, fromColumn = -Infinity): DrawnLine {
    const { glyphs, clusters } = this.#shape(text, rightToLeft, style);
    const lacking = new Set(glyphs.filter(({ id }) => id === 0).map(({ cluster }) => cluster));
    for (const { start, end } of clusters) if (lacking.has(start)) this.#reportMissing(text.slice(start, end), where);

    const indent = style.outlinePx ?? 0;
    const baseline = baselineOf(style);
    const placed = glyphs
      .filter(({ x }) => x + REACH_EMS * style.size > fromColumn)
      .map((glyph) => {
        const x = Math.round((indent + glyph.x) * PHASES) / PHASES;
        const { left, top, width, height, fill, outline } = cachedInk(glyph, style, x - Math.floor(x));
        return { left: Math.floor(x) + left, top: baseline + Math.round(glyph.y) + top, width, height, fill, outline };
      });
    return {
      ...mergeInk(placed),
      clusters: clusters.map((cluster) => ({ ...cluster, left: indent + cluster.left, right: indent + cluster.right })),
    };
  }

  #shape(text: string, rightToLeft: boolean, style: TextStyle): ShapedLine {
    const key = `${style.size} ${style.crisp} ${style.language} ${rightToLeft} ${text}`;
    const known = this.#shaped.get(key);
    if (known) return known;
    const line = shapeLine(text, rightToLeft, this.#fonts, style);
    this.#shapedCharacters += text.length;
    if (this.#shapedCharacters <= MAX_SHAPED_CHARACTERS) this.#shaped.set(key, line);
    return line;
  }

  #reportMissing(cluster: string, where?: string): void {
    const character = [...cluster].find((part) => !this.#fonts.faceFor(part).has(part)) ?? cluster;
    if (!this.#missing.has(character)) this.#warnings.add(missingGlyph(character, where, REMEDY));
    this.#missing.add(character);
  }
}
