import { type Problem, problemAt } from '../../core/problem.ts';
import type { Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { PALETTE_SIZE } from '../color.ts';
import type { Tile } from '../geometry.ts';
import type { Screen } from '../screen.ts';
import { Entries } from './entries.ts';
import { Lights } from './lights.ts';
import { type Lookahead, lookAhead, type Needs, NO_NEEDS, OPENING } from './lookahead.ts';
import { colorOfHex, type Paint, type Pictures, type Scene } from './scene.ts';
import { Surface } from './surface.ts';
import { Timeline } from './timeline.ts';

/** What a scene is compiled with. */
export interface Supplies {
  readonly pictures: Pictures;
  /** The 6x12 font, or the proportional one. */
  readonly font: (proportional: boolean) => Typesetter;
  readonly warnings: Warnings;
}

/** A cell that `print` wrote in. While it still shows `printed`, the next character there goes over `behind`. */
export interface PrintedCell {
  readonly behind: Tile;
  readonly printed: Tile;
}

/** Everything that the steps of one scene share. */
export class Stage {
  readonly scene: Scene;
  readonly supplies: Supplies;
  readonly lookahead: Lookahead;
  /** Whether the stream must keep to what all players agree on. */
  readonly anyPlayer: boolean;
  readonly lights = new Lights();
  readonly entries: Entries;
  readonly timeline: Timeline;
  readonly screen: Screen;
  readonly surface: Surface;

  /** The number of the step that is running. */
  step = OPENING;
  /** The index of the last clear. */
  backdrop = 0;
  /** Undefined while the border follows the backdrop. */
  border: Paint | undefined;
  cursor = { row: 0, col: 0 };
  /** By the screen's own tile, which moves with a scroll. */
  readonly printed = new Map<Tile, PrintedCell>();
  /** What `tile` steps put in the margin for the next scroll to bring in, by `x,y`. */
  readonly staged = new Map<string, Tile>();
  /** The position that the stream must reach, for its cycles to end. */
  lastsUntil = 0;

  constructor(scene: Scene, supplies: Supplies, assertReachable: (position: number) => void) {
    this.scene = scene;
    this.supplies = supplies;
    this.lookahead = lookAhead(scene, supplies.pictures);
    this.anyPlayer = scene.players === 'any';
    this.entries = new Entries(this.lights, scene);
    this.timeline = new Timeline(this.lights, assertReachable);
    this.screen = this.timeline.screen;
    this.surface = new Surface(this.timeline, this.anyPlayer);
    this.border = scene.border;
  }

  /** What the steps after this one need. */
  get needs(): Needs {
    return this.lookahead.needsAfter.get(this.step) ?? NO_NEEDS;
  }

  /** The JSON pointer of the running step, or of one of its fields. */
  pointer(field?: string): string {
    return `${this.step === OPENING ? '' : `/steps/${this.step}`}${field ? `/${field}` : ''}`;
  }

  warn(code: string, detail: string): void {
    this.supplies.warnings.add({ code, first: this.pointer(), detail });
  }

  /** The index of a paint. `field` is blamed when the palette has no room for it. */
  indexOf(paint: Paint, field: string): number {
    const index = typeof paint === 'number' ? paint : this.entries.take(colorOfHex(paint));
    if (index === undefined) throw this.noEntryFor(String(paint), field);
    return index;
  }

  /** The value to draw a paint with, once the player has its colour. Under XOR, a CSS colour is right on the backdrop. */
  ink(paint: Paint, field: string, xor = false): number {
    if (typeof paint === 'number') return paint;
    const before = [...this.lights.colors];
    const index = this.indexOf(paint, field);
    if (this.lights.colors[index] !== before[index]) this.timeline.loadPalette();
    return xor ? index ^ this.backdrop : index;
  }

  noEntryFor(what: string, field: string): Problem {
    const cause = `${what} needs a 17th colour, and the screen has 16, the background and the border among them.`;
    const isCleared = this.step === OPENING || this.scene.steps[this.step].op === 'clear';
    const canClear = !isCleared && this.scene.palette?.length !== PALETTE_SIZE;
    const otherwise = canClear ? 'put a "clear" before this step' : 'set fewer entries with "palette"';
    const remedy = `Use one that is there already, or ${otherwise}.`;
    return problemAt(this.pointer(field), 422, 'too-many-colors', `${cause} ${remedy}`);
  }

  /** Refuses what players disagree on, unless the scene is for those that follow the standard. */
  needStandard(what: string, field: string, alternative: string): void {
    if (!this.anyPlayer) return;
    const remedy = `${alternative}, or give the scene "players": "standard".`;
    throw problemAt(this.pointer(field), 422, 'needs-standard', `Players differ on ${what}. ${remedy}`);
  }
}
