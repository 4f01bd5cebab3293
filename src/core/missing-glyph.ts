import { codePointName } from './problem.ts';
import type { Warning } from './warnings.ts';

/** The warning for a character that cannot be drawn, whatever the font. `where` is a JSON pointer or a line. */
export const missingGlyph = (character: string, where?: string, remedy?: string): Warning => ({
  code: 'missing-glyph',
  count: 1,
  first: where ?? codePointName(character),
  detail: `The font has no glyph for ${codePointName(character)}, so a box stands in its place.${remedy ? ` ${remedy}` : ''}`,
});
