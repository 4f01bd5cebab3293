import { type Cell, TILE_HEIGHT, TILE_WIDTH, WIDTH } from '../geometry.ts';
import { PACKETS_PER_SECOND } from '../packet.ts';
import { type Band, fittedDrop } from './grid.ts';
import { BACKGROUND_INDEX, sungIndex, unsungIndex } from './look.ts';
import type { Row, WipeColumn } from './rows.ts';
import { Stencil } from './stencil.ts';

/** Something to show in a band and then to wipe: a row of lyrics, or a countdown. It replaces the sign before it there. */
export interface Sign {
  readonly band: Band;
  readonly fill: Stencil;
  /** The pixels around the fill, and none of the fill's own. */
  readonly outline: Stencil;
  /** The fill's palette index before the wipe and after it. */
  readonly colors: readonly [number, number];
  readonly wipe: readonly WipeColumn[];
  readonly rightToLeft: boolean;
  /** It is not drawn before `showAt`, must be whole by `start`, and stays at least until `end`. */
  readonly showAt: number;
  readonly start: number;
  readonly end: number;
  /** Only lyrics have these. */
  readonly heldUntil?: number;
  readonly lineNumber?: number;
}

const MOST_DOTS = 4;
/** The first dot is seen for at least this long. */
const DOT_LEAD = PACKETS_PER_SECOND / 2;
const DOT_PITCH = 3 * TILE_WIDTH;
const DOT_RADIUS = 4.2;
/** Each dot goes just before its second, so that the last leaves the packets to the first word. */
const DOT_ADVANCE = 6;

/** Every cell of a sign's band, column by column in the direction of its text. */
export const cellsInReadingOrder = ({ band, rightToLeft }: Sign): Cell[] =>
  (rightToLeft ? band.columns.toReversed() : band.columns).flat();

/** Has no ink and no deadline. It erases what the band held. */
export const blankSign = (band: Band, showAt: number): Sign => ({
  band,
  fill: new Stencil(band),
  outline: new Stencil(band),
  colors: [BACKGROUND_INDEX, BACKGROUND_INDEX],
  wipe: [],
  rightToLeft: false,
  showAt,
  start: Infinity,
  end: showAt,
});

/** `drop` is how far below the top of the band the row's box lies. */
export function lyricSign(
  { line, ink, wipe, rightToLeft, start, end, heldUntil }: Row,
  band: Band,
  drop: number,
  showAt: number,
): Sign {
  const [fill, outline] = [new Stencil(band), new Stencil(band)];
  const top = fittedDrop(ink, band, drop) + ink.top;
  for (let y = 0, pixel = 0; y < ink.height; y++) {
    for (let x = 0; x < ink.width; x++, pixel++) {
      if (ink.outline[pixel]) (ink.fill[pixel] ? fill : outline).set(ink.left + x, top + y);
    }
  }
  const colors = [unsungIndex(line.singer), sungIndex(line.singer)] as const;
  return { band, fill, outline, colors, wipe, rightToLeft, showAt, start, end, heldUntil, lineNumber: line.lineNumber };
}

/** Dots in the colour of the row that they announce. One goes out each second, and the last as the row starts. */
export function countdownSign(row: Row, band: Band, showAt: number): Sign {
  const sign = blankSign(band, showAt);
  const wipe: WipeColumn[] = [];
  const dots = Math.min(MOST_DOTS, 1 + Math.floor((row.start - showAt - DOT_LEAD) / PACKETS_PER_SECOND));
  for (let dot = 0; dot < dots; dot++) {
    const due = row.start - (dots - 1 - dot) * PACKETS_PER_SECOND - DOT_ADVANCE;
    const centreX = WIDTH / 2 + ((dots - 1) / 2 - dot) * DOT_PITCH * (row.rightToLeft ? -1 : 1);
    for (let x = Math.round(centreX - DOT_RADIUS); x < Math.round(centreX + DOT_RADIUS); x++) {
      wipe.push({ x, due, isCue: false });
      for (let y = 0; y < TILE_HEIGHT; y++) {
        if (Math.hypot(x + 0.5 - centreX, y + 0.5 - TILE_HEIGHT / 2) <= DOT_RADIUS) sign.fill.set(x, y);
      }
    }
  }
  const colors = [unsungIndex(row.line.singer), BACKGROUND_INDEX] as const;
  return { ...sign, colors, wipe, start: wipe[0].due, end: row.start };
}
