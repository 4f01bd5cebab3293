/** Proportional text as plain data, so that a format can draw it without knowing of fonts. Lengths are in pixels. */

export interface TextStyle {
  /** The em. */
  readonly size: number;
  /** Fits the letters to whole pixels, and makes every coverage 0 or 255. Otherwise text is anti-aliased. */
  readonly crisp?: boolean;
  /** A whole number, 0 by default. Widths and heights include it. */
  readonly outlinePx?: number;
  /** A BCP 47 tag. It picks among the regional forms that one of the machine's fonts has. */
  readonly language?: string;
}

export interface WrapOptions {
  readonly width: number;
  /** Makes the lines of a paragraph about equally long, as suits centred text. */
  readonly balance?: boolean;
  /** Lines past so many need not be given. */
  readonly maxLines?: number;
}

export interface TextLine {
  /** Without the spaces at which it was broken. */
  readonly text: string;
  /** Where it begins in the text that was wrapped, in UTF-16 units. */
  readonly start: number;
  /** The direction of its paragraph. */
  readonly rightToLeft: boolean;
  /** Of its box, which is `lineHeight` high. Exceeds the wrapping width only when a single character does. */
  readonly width: number;
}

/** Characters that are drawn as one, such as a letter with its accents, or a ligature. */
export interface Cluster {
  /** Its place in the line's text, in UTF-16 units. */
  readonly start: number;
  readonly end: number;
  /** Its columns in the line's box. */
  readonly left: number;
  readonly right: number;
  readonly rightToLeft: boolean;
}

/** Coverage from 0 to 255, row by row, cropped to the ink. */
export interface Ink {
  /** Where the bitmap lies in the line's box. Stacked accents and overhangs may reach outside the box. */
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  readonly fill: Uint8Array;
  /** The letters grown by `outlinePx`: paint it first, and `fill` over it. */
  readonly outline: Uint8Array;
}

export interface DrawnLine extends Ink {
  /** In reading order. */
  readonly clusters: readonly Cluster[];
}

export interface Typesetter {
  lineHeight(style: TextStyle): number;
  /** Breaks at "\n", else between words, else between characters. An empty paragraph gives an empty line. */
  wrap(text: string, style: TextStyle, options: WrapOptions): TextLine[];
  /**
   * A character that no font has is drawn as a box, and warned of once. `where` names the text in that warning. What
   * lies far to the left of `fromColumn` need not be drawn.
   */
  draw(line: TextLine, style: TextStyle, where?: string, fromColumn?: number): DrawnLine;
}
