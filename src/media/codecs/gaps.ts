// Finds where packets are missing, from the times that a container gives the others.

/** A packet's time, against the sound before it. */
export interface Stamp {
  /** The caller's name for the packet. */
  readonly place: number;
  /** Its time, less the frames of all earlier packets. */
  readonly lateFrames: number;
  /** The length of a usual packet here. */
  readonly packetFrames: number;
}

/** A jump must hold for so many stamps on either side. */
const WITNESSES = 8;

/** Of a packet. Less is no lost packet. */
const LEAST_JUMP = 0.75;

/** A longer jump is a clock that was set, and no pause. */
const LONGEST_GAP_SECONDS = 3600;

/**
 * Browsers stamp packets by the wall clock, which jitters and drifts against the samples, and silence put into
 * unbroken sound would spoil a picture. So a gap is a jump of about a packet or more that later stamps keep.
 */
export class GapFinder {
  readonly #stamps: Stamp[] = [];
  readonly #rate: number;
  readonly #roundingFrames: number;
  readonly #onGap: (place: number, frames: number) => void;
  #judged = 1;

  /** Times may be `roundingSeconds` out. `onGap` is told of 0 frames for a jump that cannot be believed. */
  constructor(rate: number, roundingSeconds: number, onGap: (place: number, frames: number) => void) {
    this.#rate = rate;
    this.#roundingFrames = roundingSeconds * rate;
    this.#onGap = onGap;
  }

  add(stamp: Stamp): void {
    if (this.#stamps.push(stamp) >= this.#judged + WITNESSES) this.#judgeNext();
  }

  end(): void {
    while (this.#judged < this.#stamps.length) this.#judgeNext();
  }

  #judgeNext(): void {
    const stamps = this.#stamps;
    const at = this.#judged++;
    let [before, after] = [-Infinity, Infinity];
    for (let index = 0; index < at; index++) before = Math.max(before, stamps[index].lateFrames);
    for (let index = at; index < stamps.length; index++) after = Math.min(after, stamps[index].lateFrames);
    const { place, packetFrames, lateFrames } = stamps[at];
    const least = Math.max(LEAST_JUMP * packetFrames, this.#roundingFrames);
    if (after - before > least) {
      // The stamp before may be damaged, and the length of a Vorbis packet depends on the lost one, so the next is surer.
      const [last, next = Infinity] = [stamps[at - 1].lateFrames, stamps[at + 1]?.lateFrames];
      const jump = (next - lateFrames < least ? next : lateFrames) - (before - last < least ? last : before);
      const inPackets = Math.round(jump / packetFrames) * packetFrames;
      const frames = Math.abs(jump - inPackets) <= this.#roundingFrames ? inPackets : Math.round(jump);
      this.#onGap(place, frames > LONGEST_GAP_SECONDS * this.#rate ? 0 : frames);
    }
    if (at === WITNESSES) {
      stamps.shift();
      this.#judged--;
    }
  }
}
