export const MAX_RATIO = 256;

export const isRatio = (ratio: number): boolean => ratio >= 1 / MAX_RATIO && ratio <= MAX_RATIO;

/** Makes any ratio in range a whole number. */
const RATIO_SCALE = 2n ** 60n;

/** Output frames to input frames, as whole numbers, so that frame a billion lies exactly where it should. */
export class Fraction {
  readonly up: bigint;
  readonly down: bigint;

  constructor(up: bigint, down: bigint) {
    const shared = up % 2n === 0n && down % 2n === 0n ? 2n : 1n;
    this.up = up / shared;
    this.down = down / shared;
  }

  /** The first convergent of the continued fraction that gives the same double: 160/147 for 48000 / 44100. */
  static of(ratio: number): Fraction {
    let [rest, divisor] = [BigInt(ratio * Number(RATIO_SCALE)), RATIO_SCALE];
    let [up, down, earlierUp, earlierDown] = [1n, 0n, 0n, 1n];
    while (divisor > 0n && Number(up) / Number(down) !== ratio) {
      const term = rest / divisor;
      [up, down, earlierUp, earlierDown] = [term * up + earlierUp, term * down + earlierDown, up, down];
      [rest, divisor] = [divisor, rest % divisor];
    }
    return new Fraction(up, down);
  }

  get value(): number {
    return Number(this.up) / Number(this.down);
  }

  /** Where an output frame lies in the input: a whole frame, and so many parts of `up`. */
  timeOf(frame: number): { whole: number; phase: bigint } {
    const parts = BigInt(frame) * this.down;
    const phase = ((parts % this.up) + this.up) % this.up;
    return { whole: Number((parts - phase) / this.up), phase };
  }

  /** The first output frame that does not lie before this input frame. */
  firstFrom(inputFrame: number): number {
    return Number((BigInt(inputFrame) * this.up + this.down - 1n) / this.down);
  }

  /** round(frames × ratio). */
  scale(frames: number): number {
    return Number((2n * BigInt(frames) * this.up + this.down) / (2n * this.down));
  }
}
