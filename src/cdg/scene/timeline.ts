import { type Packet, palettePacket } from '../packet.ts';
import { Screen } from '../screen.ts';
import { Tape } from '../tape.ts';
import type { Lights } from './lights.ts';

const HALVES = [0, 1] as const;

/** Writes packets one after another, plays each on a model of the screen, and fits the cycles' turns between them. */
export class Timeline {
  readonly screen = new Screen();
  readonly tape = new Tape();
  readonly #lights: Lights;
  readonly #assertReachable: (position: number) => void;
  #now = 0;
  /** A position that a step was promised, so that a cycle must give way. */
  #promised = -1;
  /** Halves of the palette to load whether or not the model says that they differ. */
  readonly #owed = new Set<0 | 1>(HALVES);

  /** `assertReachable` throws when the stream would grow too long. */
  constructor(lights: Lights, assertReachable: (position: number) => void) {
    this.#lights = lights;
    this.#assertReachable = assertReachable;
  }

  /** The position of the next packet. */
  get now(): number {
    return this.#now;
  }

  send(packet: Packet): void {
    if (this.#now !== this.#promised && this.#lights.nextTurn <= this.#now) this.loadPalette();
    this.#write(packet);
  }

  /** Waits, if the position still lies ahead. The next packet that is sent then lands exactly on it. */
  waitUntil(position: number): void {
    if (position < this.#now) return;
    this.#assertReachable(position);
    while (Math.max(this.#now, this.#lights.nextTurn) < position) {
      this.#now = Math.max(this.#now, this.#lights.nextTurn);
      this.loadPalette(position);
    }
    this.#now = this.#promised = position;
  }

  /** Makes the next `loadPalette` send these halves even if they have not changed. */
  owePalette(halves: readonly (0 | 1)[] = HALVES): void {
    for (const half of halves) this.#owed.add(half);
  }

  /** Brings the player's palette up to date. What does not fit before `deadline` goes out at the next chance. */
  loadPalette(deadline = Infinity): void {
    this.#lights.turnUntil(this.#now);
    const wanted = this.#lights.shown();
    for (const half of HALVES) {
      const differs = wanted.some((color, index) => index >> 3 === half && color !== this.screen.palette[index]);
      if (!differs && !this.#owed.has(half)) continue;
      if (this.#now >= deadline) {
        this.#lights.nextTurn = this.#now;
        return;
      }
      this.#owed.delete(half);
      this.#write(palettePacket(wanted, half));
    }
  }

  #write(packet: Packet): void {
    this.#assertReachable(this.#now);
    this.tape.write(this.#now++, packet);
    this.screen.apply(packet);
  }
}
