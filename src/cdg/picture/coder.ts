import { BLACK, type Color, LEVEL_STEP, PALETTE_SIZE } from '../color.ts';
import { ROWS, solidTile, TILE_PIXELS, type Tile } from '../geometry.ts';
import { type IndexSet, indicesIn, membersOf, setOf } from '../index-set.ts';
import { dither } from './dither.ts';
import { commonestIndex, type Draft, draw, refit, reorder } from './draft.ts';
import { histogramOf } from './histogram.ts';
import { type PicturePalette, withMatcher } from './matcher.ts';
import { quantize } from './quantize.ts';
import { pixelsOf, type Sheet } from './sheet.ts';
import { spendOneEach, spendPackets } from './trade-off.ts';

export const QUALITIES = ['exact', 'balanced', 'fast'] as const;

/** A quality, or the most tile packets that the picture may take. */
export type Goal = (typeof QUALITIES)[number] | number;

/** What the picture is drawn on: the tile that each cell shows, or a screen that the coder may have cleared first. */
export type Ground = { readonly shown: readonly (Tile | undefined)[] } | { readonly border: number };

export interface PictureJob {
  readonly sheet: Sheet;
  readonly ground: Ground;
  readonly goal: Goal;
  readonly dither?: boolean;
  /** All 16 entries, as they are now. */
  readonly palette: readonly Color[];
  /** Entries that the picture may use as they are. */
  readonly fixed: IndexSet;
  /** Entries that it may set. This and `fixed` cannot both be empty. */
  readonly free: IndexSet;
  /** Free entries that are on screen now. If they serve about as well as new ones would, none is changed. */
  readonly present?: IndexSet;
  /** Later pictures that will have to share the entries. */
  readonly companions?: readonly Sheet[];
}

export interface CodedPicture {
  /** All 16 entries. Those that no tile uses are as they were. */
  readonly palette: readonly Color[];
  readonly used: IndexSet;
  /** What each of the sheet's cells should show. */
  readonly tiles: readonly Tile[];
  /** The index to clear the screen to, if the ground allows that. */
  readonly fill: number;
  /** How many tiles get no packet, though they plainly need one. */
  readonly undrawn: number;
}

/** What `balanced` gives up, as a ratio of errors: half a decibel. */
const BALANCED_ERROR = 10 ** 0.05;
/** What keeping the present palette may cost: a tenth of a decibel. */
const TOLERATED_ERROR = 10 ** 0.01;
/** How often the palette is fitted again to what the packets can show. */
const REFITS = 2;
/** The error of a tile that is off by one of a colour's 16 steps throughout. */
const PLAIN_ERROR = TILE_PIXELS * 3 * LEVEL_STEP ** 2;

function newPalette({ sheet, companions = [], palette, fixed, free }: PictureJob): PicturePalette {
  const places = membersOf(free);
  const fixedColors = membersOf(fixed).map((index) => palette[index]);
  const chosen = quantize(histogramOf([sheet, ...companions]), fixedColors, places.length);
  const colors = [...palette];
  for (const [at, color] of chosen.entries()) colors[places[at]] = color;
  return { colors, usable: fixed | setOf(places.slice(0, chosen.length)) };
}

/** Every pixel its nearest entry, and the entries that may still be moved. */
function firstDraft(job: PictureJob): { draft: Draft; movable: IndexSet } {
  const draft = draw(job.sheet, newPalette(job));
  const unchanged = job.present ? draw(job.sheet, { colors: job.palette, usable: job.fixed | job.present }) : undefined;
  if (unchanged && unchanged.error <= draft.error * TOLERATED_ERROR) return { draft: unchanged, movable: 0 };
  return { draft, movable: job.free };
}

interface Attempt extends Draft {
  readonly sets: readonly IndexSet[];
  readonly fill: number;
  readonly packets: number;
  readonly undrawn: number;
}

/** The tiles that are there before the picture, and the index of the clearing that leaves them, if there is one. */
function groundOf(
  { sheet, ground, goal }: PictureJob,
  draft: Draft,
): { shown: readonly (Tile | undefined)[]; fill: number } {
  if ('shown' in ground) return { shown: ground.shown, fill: 0 };
  // Under a border of another index the bottom row must be drawn, which the smallest budgets cannot afford.
  const fill = typeof goal === 'number' && goal < 2 * sheet.columns ? ground.border : commonestIndex(draft.tiles);
  const blank = solidTile(fill);
  return {
    shown: sheet.cells.map(({ row }) => (row === ROWS - 1 && fill !== ground.border ? undefined : blank)),
    fill,
  };
}

/** Holds each tile to the flat that the goal can afford. */
function economize(job: PictureJob, draft: Draft, enough: number): Attempt {
  const { sheet, goal } = job;
  const { shown, fill } = groundOf(job, draft);
  const menus = withMatcher(draft.palette, (matcher) =>
    sheet.cells.map((_, at) => matcher.renderings(pixelsOf(sheet, at), shown[at])),
  );
  const spent =
    goal === 'fast' ? spendOneEach(menus) : spendPackets(menus, typeof goal === 'number' ? goal : Infinity, enough);
  const sets = menus.map((menu, at) => menu[spent[at]].set);
  return {
    ...draw(sheet, draft.palette, sets, shown),
    error: menus.reduce((sum, menu, at) => sum + menu[spent[at]].error, 0),
    packets: spent.reduce((sum, packets) => sum + packets, 0),
    undrawn: menus.filter((menu, at) => spent[at] === 0 && menu[0].error - menu[1].error > PLAIN_ERROR).length,
    sets,
    fill,
  };
}

/** `exact` comes this way too: where two entries are equally near, it then takes the one that costs less. */
function codeByFlats(job: PictureJob, first: Draft, movable: IndexSet): Attempt {
  const enough = job.goal === 'balanced' ? first.error * BALANCED_ERROR : 0;
  const excess = ({ error }: Attempt): number => Math.max(0, error - enough);
  let best = economize(job, reorder(first, movable), enough);
  // Companions count on the colours staying as they were chosen.
  const refits = job.goal === 'exact' || !movable || job.companions?.length ? 0 : REFITS;
  for (let round = 0; round < refits; round++) {
    const next = economize(job, reorder({ ...best, palette: refit(job.sheet, best, movable) }, movable), enough);
    const isBetter = excess(next) === excess(best) ? next.packets < best.packets : excess(next) < excess(best);
    if (!isBetter) break;
    best = next;
  }
  if (job.dither) dither(job.sheet, best.palette, best.sets, best.tiles);
  return best;
}

function ditherFreely(job: PictureJob, first: Draft, movable: IndexSet): Draft & Pick<Attempt, 'fill' | 'undrawn'> {
  const everyIndex = first.tiles.map(() => first.palette.usable);
  dither(job.sheet, first.palette, everyIndex, first.tiles);
  const draft = reorder(first, movable);
  return { ...draft, fill: groundOf(job, draft).fill, undrawn: 0 };
}

/** Chooses a picture's colours, their order, and the indices of each tile. `codeTile` then gives the packets. */
export function codePicture(job: PictureJob): CodedPicture {
  const { draft, movable } = firstDraft(job);
  const code = job.goal === 'exact' && job.dither ? ditherFreely : codeByFlats;
  const { palette, tiles, fill, undrawn } = code(job, draft, movable);
  const used = indicesIn(tiles);
  const colors = [...job.palette];
  for (const index of membersOf(used)) colors[index] = palette.colors[index];
  return { palette: colors, used, tiles, fill, undrawn };
}

/** At most `count` colours for a picture, in the order that draws it fastest when they lie from index `from` on. */
export function colorsOf(sheet: Sheet, from: number, count: number): Color[] {
  const chosen = quantize(histogramOf([sheet]), [], count);
  if (chosen.length === 0) return chosen;
  const colors = Array.from({ length: PALETTE_SIZE }, (_, index) => chosen[index - from] ?? BLACK);
  const usable = ((1 << chosen.length) - 1) << from;
  return reorder(draw(sheet, { colors, usable }), usable).palette.colors.slice(from, from + chosen.length);
}
