import { BLACK, type Color, dim, PALETTE_SIZE } from '../color.ts';
import { type IndexSet, setOf } from '../index-set.ts';

export interface Cycle {
  readonly indices: readonly number[];
  /** What its one entry steps through. Without them, each colour moves on to the next of the indices. */
  readonly colors?: readonly Color[];
  /** In packets. The period need not be whole. */
  readonly start: number;
  readonly period: number;
  readonly turns: number;
}

interface RunningCycle extends Cycle {
  turn: number;
}

const nextTurnOf = ({ start, period, turn }: RunningCycle): number => start + Math.round((turn + 1) * period);

/** The palette as it should look: the entries' colours, the cycles that move them, and the fade over all. */
export class Lights {
  readonly colors: Color[] = new Array(PALETTE_SIZE).fill(BLACK);
  /** From 0 to 1. */
  brightness = 1;
  /** The packet at which a cycle next turns. */
  nextTurn = Infinity;
  #cycles: RunningCycle[] = [];

  get cycling(): IndexSet {
    return this.#cycles.reduce((set, { indices }) => set | setOf(indices), 0);
  }

  /** The most palette packets that the cycles can ask for in so many packets. */
  cyclePacketsIn(packets: number): number {
    const halvesOf = (set: IndexSet): number => Math.sign(set & 0xff) + Math.sign(set >> 8);
    return this.#cycles.reduce(
      (sum, { indices, period }) => sum + Math.ceil(packets / period) * halvesOf(setOf(indices)),
      0,
    );
  }

  /** Ends any cycle that shares an entry with the new one. */
  startCycle(cycle: Cycle): void {
    this.#cycles = this.#cycles.filter(({ indices }) => !(setOf(indices) & setOf(cycle.indices)));
    this.#cycles.push({ ...cycle, turn: 0 });
    if (cycle.colors) this.colors[cycle.indices[0]] = cycle.colors[0];
    this.turnUntil(cycle.start);
  }

  /** Makes every turn that is due by this packet. */
  turnUntil(position: number): void {
    for (const cycle of this.#cycles) {
      while (cycle.turn < cycle.turns && nextTurnOf(cycle) <= position) this.#turn(cycle);
    }
    this.#cycles = this.#cycles.filter(({ turn, turns }) => turn < turns);
    this.nextTurn = Math.min(...this.#cycles.map(nextTurnOf));
  }

  /** What the player's palette should hold. */
  shown(): readonly Color[] {
    return this.brightness === 1 ? this.colors : this.colors.map((color) => dim(color, this.brightness));
  }

  #turn(cycle: RunningCycle): void {
    const { indices, colors } = cycle;
    cycle.turn++;
    const before = indices.map((index) => this.colors[index]);
    for (const [at, index] of indices.entries()) {
      this.colors[index] = colors
        ? colors[cycle.turn % colors.length]
        : before[(at + indices.length - 1) % indices.length];
    }
  }
}
