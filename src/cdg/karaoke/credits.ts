// The words of the title card, and of a break.
import type { TextLine, TextStyle, Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { type Box, HEIGHT, WIDTH } from '../geometry.ts';
import { BACKGROUND_INDEX, type Look, OUTLINE_INDEX, textStyle, unsungIndex } from './look.ts';
import { TEXT_WIDTH } from './rows.ts';

export const CREDITS_INDEX = unsungIndex(0);

/** Sizes of the title and the artist, and the pixels between them. The first that fits is taken. */
const SETTINGS = [
  { title: 28, artist: 17, gap: 10 },
  { title: 22, artist: 15, gap: 3 },
  { title: 17, artist: 14, gap: 1 },
  { title: 14, artist: 12, gap: 0 },
  { title: 11, artist: 10, gap: 0 },
] as const;

export interface Credits {
  readonly title?: string;
  readonly artist?: string;
}

/** Far more than a card can show, so that cutting here changes nothing that is seen or warned of. */
const LONGEST_CREDIT = 2000;

export const oneLine = (text?: string): string | undefined =>
  text?.slice(0, LONGEST_CREDIT).replace(/\s+/g, ' ').trim() || undefined;

interface SetLine {
  readonly line: TextLine;
  readonly style: TextStyle;
  readonly field: keyof Credits;
  readonly top: number;
  readonly bottom: number;
}

function setLines(credits: Credits, setting: (typeof SETTINGS)[number], look: Look, typesetter: Typesetter): SetLine[] {
  const lines: SetLine[] = [];
  let top = 0;
  for (const field of ['title', 'artist'] as const) {
    const text = credits[field];
    if (!text) continue;
    const style = textStyle(look, setting[field]);
    const height = typesetter.lineHeight(style);
    for (const line of typesetter.wrap(text, style, { width: TEXT_WIDTH, balance: true })) {
      lines.push({ line, style, field, top, bottom: top + height });
      top += height;
    }
    top += setting.gap;
  }
  return lines;
}

/** The window's indices, with the credits centred in a box and as large as it allows. `option` is where they came from. */
export function drawCredits(
  credits: Credits,
  box: Box,
  look: Look,
  typesetter: Typesetter,
  warnings: Warnings,
  option?: string,
): Uint8Array {
  const fits = ({ bottom }: SetLine): boolean => bottom <= box.height;
  const setting = SETTINGS.find((next) => setLines(credits, next, look, typesetter).every(fits));
  if (!setting) {
    const detail = `The text of ${option ? `"${option}"` : 'the title card'} is too long, and is cut short. Shorten it.`;
    warnings.add({ code: 'text-clipped', first: option ?? 'title', detail });
  }
  const lines = setLines(credits, setting ?? SETTINGS[SETTINGS.length - 1], look, typesetter).filter(fits);
  const firstY = box.y + ((box.height - (lines.at(-1)?.bottom ?? 0)) >> 1);

  const indices = new Uint8Array(WIDTH * HEIGHT).fill(BACKGROUND_INDEX);
  for (const { line, style, field, top } of lines) {
    const ink = typesetter.draw(line, style, option ?? field);
    const corner = (firstY + top + ink.top) * WIDTH + ((WIDTH - ink.width) >> 1);
    for (const [pixel, coverage] of ink.outline.entries()) {
      const place = corner + Math.floor(pixel / ink.width) * WIDTH + (pixel % ink.width);
      if (coverage) indices[place] = ink.fill[pixel] ? CREDITS_INDEX : OUTLINE_INDEX;
    }
  }
  return indices;
}
