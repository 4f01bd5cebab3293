// One pass backwards over a scene finds what the steps ahead will ask of the palette.
import { BLACK, type Color, PALETTE_SIZE } from '../color.ts';
import { solidTile } from '../geometry.ts';
import { type IndexSet, setOf } from '../index-set.ts';
import { INSTRUCTION } from '../packet.ts';
import { colorsOf } from '../picture/coder.ts';
import { layOut } from '../picture/sheet.ts';
import {
  colorOfHex,
  coversScreen,
  type Op,
  type Paint,
  type Pictures,
  pictureAt,
  type Scene,
  type ScenePicture,
  type Step,
} from './scene.ts';

/** What the steps from some point to the next `clear` need. */
export interface Needs {
  /** CSS colours, in the order of their first use. These end at a picture that covers the screen, too. */
  readonly colors: readonly Color[];
  /** Entries that are drawn with by number. */
  readonly numbered: IndexSet;
  /** Entries that get other colours, and those that trade colours in a cycle. */
  readonly replaced: IndexSet;
  readonly rotated: IndexSet;
  /** By index, the colour that the next `palette` step to set it gives. */
  readonly planned: readonly (Color | undefined)[];
  /** Whether the first fade is a `fadeIn`. */
  readonly dark: boolean;
}

export const NO_NEEDS: Needs = { colors: [], numbered: 0, replaced: 0, rotated: 0, planned: [], dark: false };

/** The step number that stands for the start of the scene. */
export const OPENING = -1;

export interface Lookahead {
  /** For the opening, and for each step that changes who holds the entries: what the steps after it need. */
  readonly needsAfter: ReadonlyMap<number, Needs>;
  /** The colours of each `palette` step. */
  readonly palettes: ReadonlyMap<number, readonly Color[]>;
}

const WITH_NEEDS = new Set<Op>(['clear', 'palette', 'image', 'pan']);

/** How many of a raw packet's first symbols are indices. */
const INDEX_SYMBOLS: Readonly<Record<number, number>> = {
  [INSTRUCTION.memoryPreset]: 1,
  [INSTRUCTION.borderPreset]: 1,
  [INSTRUCTION.scrollPreset]: 1,
  [INSTRUCTION.tile]: 2,
  [INSTRUCTION.tileXor]: 2,
};

function paintsOf(step: Step): readonly (Paint | undefined)[] {
  switch (step.op) {
    case 'text':
      return [step.background, step.outline === 'none' ? undefined : step.outline, step.color];
    case 'crawl':
      return [step.outline === 'none' ? undefined : step.outline, step.color];
    case 'print':
      return [step.background, step.color];
    case 'tile':
      return step.colors;
    case 'packet':
      return step.data.slice(0, INDEX_SYMBOLS[step.instruction] ?? 0).map((symbol) => symbol % PALETTE_SIZE);
    default:
      return 'color' in step ? [step.color] : [];
  }
}

function withPaint(needs: Needs, paint: Paint | undefined): Needs {
  if (paint === undefined) return needs;
  if (typeof paint === 'number') return { ...needs, numbered: needs.numbered | (1 << paint) };
  const color = colorOfHex(paint);
  if (needs.colors[0] === color) return needs;
  return { ...needs, colors: [color, ...needs.colors.filter((later) => later !== color)].slice(0, PALETTE_SIZE) };
}

function withPalette(needs: Needs, from: number, colors: readonly Color[]): Needs {
  const planned = Array.from({ length: PALETTE_SIZE }, (_, index) => colors[index - from] ?? needs.planned[index]);
  return { ...needs, planned, replaced: needs.replaced | (((1 << colors.length) - 1) << from) };
}

/** For each step, the CSS colours that are drawn with between the clears on either side of it. */
function neighboursOf({ steps, border }: Scene): ReadonlySet<Paint>[] {
  let borderNow = border;
  let paints = new Set<Paint>();
  return steps.map((step) => {
    if (step.op === 'clear') paints = new Set();
    if (step.op === 'border') borderNow = step.color;
    const own = step.op === 'clear' ? [] : paintsOf(step);
    for (const paint of [borderNow, ...own]) if (typeof paint === 'string') paints.add(paint);
    return paints;
  });
}

/** As many colours as leave room for the background and for `others`, or as reach the last index that is named. */
function colorsFrom(picture: ScenePicture, from: number, others: number, after: Needs): readonly Color[] {
  const roomy = Math.min(PALETTE_SIZE - from, PALETTE_SIZE - 1 - others);
  const named = 32 - Math.clz32(after.numbered | after.rotated) - from;
  const sheet = layOut(picture, () => solidTile(0), [BLACK]);
  return colorsOf(sheet, from, Math.max(1, roomy, named));
}

function before(step: Step, number: number, pictures: Pictures, after: Needs): Needs {
  switch (step.op) {
    case 'clear':
      return NO_NEEDS;
    case 'fadeIn':
    case 'fadeOut':
      return { ...after, dark: step.op === 'fadeIn' };
    case 'pan':
      return { ...after, colors: [] };
    case 'image':
      return coversScreen(step, pictureAt(pictures, number)) ? { ...after, colors: [] } : after;
    case 'cycle':
      return step.indices
        ? { ...after, rotated: after.rotated | setOf(step.indices) }
        : { ...after, replaced: after.replaced | (1 << (step.index ?? 0)) };
    default:
      return paintsOf(step).reduceRight(withPaint, after);
  }
}

export function lookAhead(scene: Scene, pictures: Pictures): Lookahead {
  const { steps } = scene;
  const neighbours = steps.some((step) => step.op === 'palette' && !step.colors) ? neighboursOf(scene) : [];
  const needsAfter = new Map<number, Needs>();
  const palettes = new Map<number, readonly Color[]>();
  let needs = NO_NEEDS;
  for (let number = steps.length - 1; number >= 0; number--) {
    const step = steps[number];
    if (WITH_NEEDS.has(step.op)) needsAfter.set(number, needs);
    if (step.op === 'palette') {
      const colors =
        step.colors?.map(colorOfHex) ??
        colorsFrom(pictureAt(pictures, number), step.from, neighbours[number].size, needs);
      palettes.set(number, colors);
      needs = withPalette(needs, step.from, colors);
    } else needs = before(step, number, pictures, needs);
  }
  return { needsAfter: needsAfter.set(OPENING, needs), palettes };
}
