import { BLACK, type Color } from '../color.ts';
import { ALL_INDICES, has, type IndexSet, indicesWhere, lowestOf, membersOf } from '../index-set.ts';
import type { Lights } from './lights.ts';
import { type Needs, NO_NEEDS } from './lookahead.ts';
import { colorOfHex, DEFAULT_BACKGROUND, type Scene } from './scene.ts';

/** Hands out the 16 palette entries. It sets their colours in `Lights`, and sends nothing. */
export class Entries {
  readonly #lights: Lights;
  /** By index, the colour that the scene last gave it. */
  readonly #declared: (Color | undefined)[] = [];
  /** Declared for the whole scene. */
  #pinned: IndexSet = 0;
  /** Made clear at some time. */
  #seeThrough: IndexSet = 0;
  /** Never handed out. */
  #spare: IndexSet = 0;
  /** Those that have their declared colour and keep it until the next clear. */
  #own: IndexSet = 0;
  /** All whose colour is in use. */
  #held: IndexSet = 0;
  #needs: Needs = NO_NEEDS;

  constructor(lights: Lights, scene: Scene) {
    this.#lights = lights;
    for (const [index, hex] of scene.palette?.entries() ?? []) this.#pin(index, colorOfHex(hex));
    for (const step of scene.steps) {
      if (step.op !== 'transparent') continue;
      const paint = step.color ?? scene.background ?? DEFAULT_BACKGROUND;
      this.#seeThrough |= typeof paint === 'number' ? 1 << paint : this.#pinHigh(colorOfHex(paint));
      // Whichever entry is made clear, ffmpeg thins entry 0 as well.
      this.#spare = 1;
    }
  }

  /** Those that are drawn with, or will be. */
  get inUse(): IndexSet {
    return this.#held | this.#needs.numbered;
  }

  /** Starts afresh, as at a `clear`. Entries that the needs names by number get their declared colours back. */
  reset(needs: Needs): void {
    const { colors, cycling } = this.#lights;
    const declared = indicesWhere((index) => this.#declared[index] !== undefined);
    this.#needs = needs;
    this.#own = this.#pinned | (declared & (needs.numbered | needs.rotated));
    this.#held = this.#own | cycling;
    for (const index of membersOf(this.inUse & ~cycling)) colors[index] = this.#declared[index] ?? BLACK;
  }

  /** Takes back what was handed out, but for the entries that are `staying`. */
  release(staying: IndexSet): void {
    this.#held = this.#own | this.#lights.cycling | staying;
  }

  /** Hands out entries for the needs's colours while there are any. The step that lacks one is refused later. */
  reserve(needs: Needs): void {
    this.#needs = needs;
    for (const color of needs.colors) this.take(color);
  }

  declare(index: number, color: Color): void {
    this.#declared[index] = color;
    this.#own |= 1 << index;
    this.hold(index, color);
  }

  hold(index: number, color: Color): number {
    this.#held |= 1 << index;
    this.#lights.colors[index] = color;
    return index;
  }

  /** An entry of this colour, and if possible one that will keep it. Undefined when all 16 are taken. */
  take(color: Color): number | undefined {
    const same = this.#holding(color);
    if (same & this.#own) return lowestOf(same & this.#own);
    const planned = indicesWhere((index) => this.#needs.planned[index] === color);
    const steady = ~this.#changing | planned;
    if (same & steady) return lowestOf(same & steady);
    const free = this.#free;
    const promised = planned & ~this.#held;
    if (promised) return this.hold(lowestOf(promised), color);
    if (free & steady) return this.hold(lowestOf(free & steady), color);
    if (same) return lowestOf(same);
    return free ? this.hold(lowestOf(free), color) : undefined;
  }

  /** Like `take`, but a background is entry 0 where it can be, as those who write indices expect. */
  takeBackground(color: Color): number | undefined {
    const isOpen = !has(this.#held | this.#spare, 0) && (this.#needs.planned[0] ?? color) === color;
    return isOpen && !this.#holding(color) ? this.hold(0, color) : this.take(color);
  }

  /**
   * The entries that a picture may use as they are, and those that it may set. It keeps away from any that will change
   * or be clear, unless it has few enough colours to have been drawn for them, or has no others to choose.
   */
  forPicture(hasFewColors: () => boolean): { fixed: IndexSet; free: IndexSet } {
    const lasting = this.#free & ~this.#needs.replaced;
    const free = lasting || this.#free;
    const opaque = this.#held & ~this.#seeThrough;
    const plain = opaque & ~this.#changing;
    if (plain === this.#held || hasFewColors()) return { fixed: this.#held, free };
    return { fixed: free ? plain : opaque || this.#held, free };
  }

  get #free(): IndexSet {
    return ALL_INDICES & ~this.inUse & ~this.#spare;
  }

  get #changing(): IndexSet {
    return this.#needs.replaced | this.#needs.rotated | this.#lights.cycling;
  }

  /** While it cycles, an entry goes by the colour that was declared for it. */
  #holding(color: Color): IndexSet {
    const { colors, cycling } = this.#lights;
    const declared = cycling & this.#own;
    return this.#held & indicesWhere((index) => (has(declared, index) ? this.#declared : colors)[index] === color);
  }

  #pin(index: number, color: Color): void {
    this.#pinned |= 1 << index;
    this.#declared[index] = color;
  }

  /** The entry of a colour that will be clear: the scene's own for it, or else the last that is free. */
  #pinHigh(color: Color): IndexSet {
    if (this.#declared.includes(color)) return 1 << this.#declared.indexOf(color);
    const index = membersOf(ALL_INDICES & ~this.#pinned).at(-1);
    if (index === undefined) return 0;
    this.#pin(index, color);
    return 1 << index;
  }
}
