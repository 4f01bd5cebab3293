// With no clear header to show the tuning, tells a sync in reach from a stripe in a mistuned or mirrored picture.
import type { Baseband } from './baseband.ts';
import type { Mistuning } from './events.ts';
import { LAYOUTS, type Layout, layoutsLike } from './layout.ts';
import { FAR } from './pulses.ts';
import { canSurvey, survey } from './survey.ts';
import { BIN_HZ, REACH_HZ } from './tone-map.ts';
import { type Train, UNANNOUNCED } from './train.ts';

/** A finding counts when it has come again and again for so long, and is forgotten after so long a gap. */
const SPELL = { leastMs: 4000, gapMs: 15_000 };

class Spell {
  #firstMs = 0;
  #lastMs = -Infinity;

  get hasLasted(): boolean {
    return this.#lastMs - this.#firstMs >= SPELL.leastMs;
  }

  isOn(nowMs: number): boolean {
    return nowMs <= this.#lastMs + SPELL.gapMs;
  }

  extend(nowMs: number): void {
    if (!this.isOn(nowMs)) this.#firstMs = nowMs;
    this.#lastMs = nowMs;
  }
}

interface Hearing {
  /** It is in reach, and has no rival. */
  readonly isLikely: boolean;
  /** A header had its mode and tuning, though one with bits in doubt, as a mistuned picture can make. */
  readonly isAnnounced: boolean;
  readonly nowMs: number;
}

export class TuningJudge {
  readonly #baseband: Baseband;
  readonly #mistuned = new Spell();
  /** Of well-tuned trains whose lines could not be made out. */
  readonly #blurred = new Spell();
  #untold: Mistuning | undefined;

  constructor(baseband: Baseband) {
    this.#baseband = baseband;
  }

  /** Whether to take the train for a sync. One that is not likely to be is still evidence of what is wrong. */
  judge(train: Train, layout: Layout, { isLikely, isAnnounced, nowMs }: Hearing): boolean {
    const isCandidate = isLikely && !this.#mistuned.isOn(nowMs);
    const isNear = Math.abs(train.offsetHz) <= FAR.hz;
    if (!canSurvey(this.#baseband, train)) return isCandidate && isNear;

    const found = survey(this.#baseband, train, layoutsLike(LAYOUTS, layout, layout.lineMs, UNANNOUNCED.clockError));
    if (!found) {
      // Echoes blur the pitches, so such a train is believed once it has lasted with nothing said against it.
      if (isCandidate && isNear) this.#blurred.extend(nowMs);
      return isCandidate && isNear && (isAnnounced || this.#blurred.hasLasted);
    }
    const isTrain = Math.abs(found.lateMs) < layout.syncMs / 2;
    // Noise raises the survey's pitch, and the edge of the tone map raises the pulses'.
    const offsetHz = Math.round(Math.min(isTrain ? train.offsetHz : Infinity, found.hz - layout.mode.band.syncHz));
    if (!found.mirrored && Math.abs(offsetHz) <= REACH_HZ + BIN_HZ / 2) return isCandidate && isTrain;
    if (!this.#mistuned.isOn(nowMs))
      this.#untold = { offsetHz, mirrored: found.mirrored, startMs: Math.round(train.pulses[0].ms) };
    this.#mistuned.extend(nowMs);
    return false;
  }

  /** What is wrong with a signal that has been heard for some seconds and has given no picture. It is told once. */
  takeMistuning(): Mistuning | undefined {
    const signal = this.#mistuned.hasLasted ? this.#untold : undefined;
    if (signal) this.#untold = undefined;
    return signal;
  }
}
