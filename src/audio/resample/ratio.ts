export const MAX_RATIO = 256;

export const isRatio = (ratio: number): boolean => ratio >= 1 / MAX_RATIO && ratio <= MAX_RATIO;

/** Makes any ratio in range a whole number. */
const RATIO_SCALE = 2n ** 60n;

/** Output frames to input frames, as whole numbers, so that frame a billion lies exactly where it should. */
export class Fraction {
  readonly up: bigint;
  readonly down: bigint;
  readonly value: number;

  constructor(up: bigint, down: bigint) {
    this.up = up;
    this.down = down;
    this.value = Number(up) / Number(down);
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

  doubled(): Fraction {
    return this.down % 2n === 0n ? new Fraction(this.up, this.down / 2n) : new Fraction(2n * this.up, this.down);
  }

  halved(): Fraction {
    return this.up % 2n === 0n ? new Fraction(this.up / 2n, this.down) : new Fraction(this.up, 2n * this.down);
  }

  /** With 2^64 parts to an input frame. It rounds up, so that an output which falls on a frame is never before it. */
  inFixedPoint(): Fraction {
    return new Fraction(2n ** 64n, ((this.down << 64n) + this.up - 1n) / this.up);
  }

  /** Where an output frame lies in the input: a whole frame, and so many parts of `up`. */
  timeOf(frame: number): { whole: number; phase: bigint } {
    const parts = BigInt(frame) * this.down;
    // Division rounds toward zero, and frames before the first must round down.
    const whole = (frame < 0 ? parts - this.up + 1n : parts) / this.up;
    return { whole: Number(whole), phase: parts - whole * this.up };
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
