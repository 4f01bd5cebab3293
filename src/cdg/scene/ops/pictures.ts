import { vanishedWarning, vanishes } from '../../../core/vanishing.ts';
import { PALETTE_SIZE, shownAs } from '../../color.ts';
import {
  type Box,
  type Cell,
  clip,
  solidTile,
  TILE_HEIGHT,
  TILE_PIXELS,
  TILE_WIDTH,
  type Tile,
  WINDOW,
  WINDOW_CELLS,
} from '../../geometry.ts';
import { type IndexSet, indicesIn, indicesWhere, membersOf, packetsFor, setOf } from '../../index-set.ts';
import { PACKETS_PER_SECOND, PALETTE_PACKETS, packetsIn } from '../../packet.ts';
import { type CodedPicture, codePicture, type PictureJob } from '../../picture/coder.ts';
import { histogramOf } from '../../picture/histogram.ts';
import { type Reveal, revealOrder, sketchOf } from '../../picture/reveal.ts';
import { isKept, layOut, type Sheet } from '../../picture/sheet.ts';
import { tileCost } from '../../tile-coder.ts';
import { type PaletteSharers, paletteSharers } from '../palette-sharing.ts';
import { areaOf, coversScreen, pictureAt, type ScenePicture, type Step } from '../scene.ts';
import type { Stage } from '../stage.ts';
import { warnIfClipped } from './basics.ts';

/** A picture that clears the screen first takes at most a scroll, a preset and a border. */
const CLEARING_PACKETS = 3;

type Request = Pick<PictureJob, 'sheet' | 'ground' | 'goal' | 'dither'> & Partial<PaletteSharers>;

interface Coded extends CodedPicture {
  /** Entries on the screen whose colours change when the palette is next loaded. */
  readonly recolored: IndexSet;
}

/** Codes a picture with the entries that are neither `staying` on the screen nor needed later, and takes them. */
export function code(stage: Stage, { together = [], outlastsOthers, ...request }: Request, staying: IndexSet): Coded {
  const { entries, lights, screen } = stage;
  const before = [...lights.colors];
  const visible = indicesIn(WINDOW_CELLS.map((cell) => screen.tile(cell)));
  entries.release(staying | (1 << stage.backdrop) | (1 << screen.border));
  entries.reserve(stage.needs);
  const { fixed, free: open } = entries.forPicture(() => histogramOf([request.sheet]).length <= PALETTE_SIZE);
  // Pictures that come and go beside this one each need colours of their own.
  const free = outlastsOthers ? setOf(membersOf(open).filter((_, at) => at % 2 === 0)) : open;
  const companions = outlastsOthers ? [] : together.map((later) => overBackdrop(stage, later));
  const coded = codePicture({ ...request, companions, palette: lights.colors, fixed, free, present: free & visible });
  if (typeof request.goal === 'number' && coded.undrawn > 0) {
    const seconds = Math.ceil((request.sheet.cells.length + PALETTE_PACKETS + CLEARING_PACKETS) / PACKETS_PER_SECOND);
    const remedy = `Allow more time, or use "quality": "fast", which draws all in under ${seconds} s.`;
    stage.warn('undrawn-tiles', `"within" leaves ${coded.undrawn} of the picture's tiles undrawn. ${remedy}`);
  }
  for (const index of membersOf(coded.used)) entries.hold(index, coded.palette[index]);
  return { ...coded, recolored: visible & indicesWhere((index) => lights.colors[index] !== before[index]) };
}

function reveal({ lights, screen, surface }: Stage, cells: readonly Cell[], tiles: readonly Tile[], how: Reveal): void {
  const order = revealOrder(cells, how);
  if (how === 'progressive') {
    const afresh = order.filter((at) => tileCost(screen.tile(cells[at]), tiles[at]) === packetsFor(setOf(tiles[at])));
    for (const at of afresh) surface.paint(cells[at], sketchOf(tiles[at], lights.colors));
  }
  for (const at of order) surface.paint(cells[at], tiles[at]);
}

/** Replaces all that is on the screen. It clears first if that saves packets, or hides a picture in the wrong colours. */
export function replaceScreen(stage: Stage, { fill, recolored }: Coded, tiles: readonly Tile[], how: Reveal): void {
  const { screen, surface, timeline } = stage;
  if (recolored || !surface.aligned) surface.preset(fill, screen.border);
  else surface.presetIfCheaper(fill, (at) => tiles[at]);
  timeline.loadPalette();
  reveal(stage, WINDOW_CELLS, tiles, how);
  stage.printed.clear();
  stage.staged.clear();
}

export function overBackdrop(stage: Stage, picture: ScenePicture, area: Box = clip(picture)): Sheet {
  const blank = solidTile(stage.backdrop);
  return layOut(picture, () => blank, stage.lights.colors, area);
}

/** The indices that will still be seen when a sheet has been drawn, apart from its own. */
function indicesAround({ screen, staged }: Stage, { cells, pixels }: Sheet): IndexSet {
  const others = new Set(WINDOW_CELLS.map((cell) => screen.tile(cell)));
  for (const cell of cells) others.delete(screen.tile(cell));
  return indicesIn([...others, ...staged.values()]) | setOf(pixels.filter(isKept));
}

/** Wipes what would be shown in the wrong colours while the new picture is drawn. */
function wipeRecolored(stage: Stage, { cells, pixels }: Sheet, recolored: IndexSet): void {
  for (const [number, cell] of cells.entries()) {
    const shown = stage.screen.tile(cell);
    if (!(setOf(shown) & recolored)) continue;
    const wiped = shown.map((index, at) => (isKept(pixels[number * TILE_PIXELS + at]) ? index : stage.backdrop));
    stage.surface.paint(cell, wiped);
  }
}

/** Call before the picture is drawn. `indexAt` takes a place in the picture. */
export function warnIfUnseen(
  stage: Stage,
  { rgba, width, opaque }: ScenePicture,
  indexAt: (x: number, y: number) => number | undefined,
): void {
  const colors = stage.lights.colors.map(shownAs);
  if (opaque || !vanishes(rgba, width, (x, y) => colors[indexAt(x, y) ?? -1])) return;
  const { code, detail } = vanishedWarning('The picture');
  stage.warn(code, detail);
}

function shownAt({ screen }: Stage, x: number, y: number): number | undefined {
  if (x < 0 || y < 0 || x >= WINDOW.width || y >= WINDOW.height) return undefined;
  const tile = screen.tile({ col: Math.floor(x / TILE_WIDTH), row: Math.floor(y / TILE_HEIGHT) });
  return tile[(y % TILE_HEIGHT) * TILE_WIDTH + (x % TILE_WIDTH)];
}

export function image(stage: Stage, step: Step<'image'>): void {
  const { lights, screen, timeline } = stage;
  const picture = pictureAt(stage.supplies.pictures, stage.step);
  const covers = coversScreen(step, picture);
  warnIfClipped(stage, step.fit === 'contain' ? picture : areaOf(step));
  warnIfUnseen(stage, picture, (x, y) => shownAt(stage, picture.x + x, picture.y + y));

  const allowed = packetsIn(step.within ?? 0);
  const overhead = PALETTE_PACKETS + (covers ? CLEARING_PACKETS : 0) + lights.cyclePacketsIn(allowed);
  const goal = step.within === undefined ? (step.quality ?? 'exact') : Math.max(0, allowed - overhead);
  const request = {
    goal,
    dither: step.dither,
    ...paletteSharers(stage.scene.steps, stage.supplies.pictures, stage.step),
  };
  if (covers) {
    const sheet = overBackdrop(stage, picture, WINDOW);
    const coded = code(stage, { ...request, sheet, ground: { border: screen.border } }, 0);
    replaceScreen(stage, coded, coded.tiles, step.reveal);
    return;
  }
  const sheet = layOut(picture, (cell) => screen.tile(cell), lights.colors);
  const shown = sheet.cells.map((cell) => screen.tile(cell));
  const { tiles, recolored } = code(stage, { ...request, sheet, ground: { shown } }, indicesAround(stage, sheet));
  const hasTime = goal === 'exact' || goal === 'balanced';
  if (hasTime && lights.brightness > 0) wipeRecolored(stage, sheet, recolored);
  timeline.loadPalette();
  reveal(stage, sheet.cells, tiles, step.reveal);
}
