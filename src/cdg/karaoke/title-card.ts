// What is on screen during the intro. It takes only the time that the song leaves before its first word.
import type { Typesetter } from '../../core/typesetter.ts';
import { vanishedWarning, vanishes } from '../../core/vanishing.ts';
import type { Warnings } from '../../core/warnings.ts';
import { type Color, shownAs } from '../color.ts';
import { type Box, cellsOf, cutTile, solidTile, WINDOW } from '../geometry.ts';
import { setOf } from '../index-set.ts';
import { type Packet, packetsIn } from '../packet.ts';
import { codePicture } from '../picture/coder.ts';
import { isKept, layOut, type PlacedPicture, pixelsOf } from '../picture/sheet.ts';
import { codeTile } from '../tile-coder.ts';
import { CREDITS_INDEX, type Credits, drawCredits } from './credits.ts';
import { VERSE_LEAD } from './layout.ts';
import { BACKGROUND_INDEX, CLEAR_COPIES, freshScreen, type Look, OUTLINE_INDEX, paletteOf } from './look.ts';

export interface Card extends Credits {
  /** It lies in `coverBox`. */
  readonly cover?: PlacedPicture;
  /** The caller chose some of it, rather than the lyric file, and so is told if it is left out. */
  readonly isRequested?: boolean;
}

export interface Intro {
  /** From the start of the track. */
  readonly packets: readonly Packet[];
  /** When the screen is free for the lyrics. */
  readonly end: number;
}

const COVER_ALONE: Box = { x: 12, y: 12, width: 264, height: 168 };
const COVER_ABOVE_CREDITS: Box = { x: 36, y: 12, width: 216, height: 120 };
const CREDITS_BELOW_COVER: Box = { x: 0, y: 134, width: 288, height: 56 };

/** In a short intro the card gets this much, as long as the first line keeps its least lead. */
const FAIR_SHOWING = packetsIn(4);
const LEAST_LEAD = packetsIn(1.5);
/** The card must be whole for this long, and the cover for this share of the card's time. */
const LEAST_SHOWING = packetsIn(0.7);
const COVER_SHOWING_SHARE = 0.4;

const NO_INTRO: Intro = { packets: [], end: 0 };
const BLANK = solidTile(BACKGROUND_INDEX);
/** Index 0 is left alone, because ffmpeg makes it clear in a transparent track. */
const PICTURE_INDICES = setOf([3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]);

const isEmpty = ({ title, artist, cover }: Card): boolean => !title && !artist && !cover;

export const coverBox = ({ title, artist }: Credits): Box => (title || artist ? COVER_ABOVE_CREDITS : COVER_ALONE);

interface CodedCover {
  readonly palette: readonly Color[];
  readonly packets: readonly Packet[];
}

/** The best picture that so many packets can draw; none if they do not come to one for each tile. */
function codeCover(cover: PlacedPicture, budget: number, look: Look): CodedCover | undefined {
  const sheet = layOut(cover, () => BLANK, paletteOf(look));
  const inked = sheet.cells.filter((_, tile) => pixelsOf(sheet, tile).some((pixel) => !isKept(pixel)));
  if (budget < inked.length) return undefined;
  const { palette, tiles } = codePicture({
    sheet,
    ground: { shown: sheet.cells.map(() => BLANK) },
    goal: budget,
    palette: paletteOf(look),
    fixed: setOf([OUTLINE_INDEX, CREDITS_INDEX]),
    free: PICTURE_INDICES,
  });
  return { palette, packets: sheet.cells.flatMap((cell, tile) => codeTile(cell, BLANK, tiles[tile])) };
}

/** The card, if it can be drawn and seen by `end`. */
function drawCard(card: Card, end: number, look: Look, typesetter: Typesetter, warnings: Warnings): Intro | undefined {
  if (isEmpty(card) || end < LEAST_SHOWING) return undefined;
  const indices = drawCredits(card, card.cover ? CREDITS_BELOW_COVER : WINDOW, look, typesetter, warnings);
  const credits = cellsOf(WINDOW).flatMap((cell) => codeTile(cell, BLANK, cutTile(indices, cell)));
  const opening = (palette: readonly Color[]): Packet[] => [...freshScreen(look, palette, CLEAR_COPIES), ...credits];
  const spare = end - LEAST_SHOWING - opening(paletteOf(look)).length;
  if (spare < 0) return undefined;
  if (!card.cover) return { packets: opening(paletteOf(look)), end };

  const cover = codeCover(card.cover, Math.min(spare, Math.round(end * (1 - COVER_SHOWING_SHARE))), look);
  return cover && { packets: [...opening(cover.palette), ...cover.packets], end };
}

function warnIfUnseen({ rgba, width }: PlacedPicture, look: Look, warnings: Warnings): void {
  const background = shownAs(paletteOf(look)[BACKGROUND_INDEX]);
  if (vanishes(rgba, width, () => background)) warnings.add(vanishedWarning('The cover'));
}

/** The whole card, or else its words alone, or else nothing. */
export function titleCard(
  card: Card,
  firstWordAt: number,
  look: Look,
  typesetter: Typesetter,
  warnings: Warnings,
): Intro {
  const end = Math.max(firstWordAt - VERSE_LEAD, Math.min(FAIR_SHOWING, firstWordAt - LEAST_LEAD));
  const whole = drawCard(card, end, look, typesetter, warnings);
  if (whole && card.cover && look.background !== 'transparent') warnIfUnseen(card.cover, look, warnings);
  if (whole) return whole;
  const words = card.cover && drawCard({ ...card, cover: undefined }, end, look, typesetter, warnings);
  if (card.isRequested) {
    const lost = words ? 'the cover' : 'the title card';
    const detail = `The singing starts too soon to show ${lost}. Lengthen the intro to 6 seconds with "leadMs".`;
    warnings.add({ code: 'short-intro', detail });
  }
  return words ?? NO_INTRO;
}
