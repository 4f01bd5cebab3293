import { NARROW, WIDE } from '../mode.ts';
import type { Baseband } from './baseband.ts';
import type { Mistuning } from './events.ts';
import { findHeaders, type Header } from './header.ts';
import { LAYOUTS, type Layout, layoutsLike } from './layout.ts';
import { FAR, findPulses, firstFrom, PULSE_KINDS, type PulseKind, pulseKindOf } from './pulses.ts';
import { canSurvey, survey } from './survey.ts';
import { BIN_HZ, REACH_HZ, type Sighting, type ToneMapper } from './tone-map.ts';
import { AFTER_HEADER, hasRival, type Proof, type Train, tradesPower, trainEndingAt, UNANNOUNCED } from './train.ts';

export const SWEEP_MS = 1000;
/** A train of the slowest mode fits in this. */
const PULSE_MEMORY_MS = 20_000;

/**
 * How strong a rival must be beside a train. A grey stripe in a wide picture passes for a narrow sync, and in modes
 * with four scans it comes twice for each true one.
 */
const RIVAL = { alike: 0.55, wide: 0.3 };

/** For each line rate in a sweep. */
const MOST_SURVEYS = 3;
/** A mistuned signal is told of when it has lasted so long, and again after so long a gap. */
const MISTUNED = { afterMs: 4000, gapMs: 15_000 };

export interface Lead {
  readonly train: Train;
  /** One whose line rate the train has. */
  readonly layout: Layout;
}

/** Moves through the recording in search of headers and sync pulses. */
export class Scanner {
  readonly #baseband: Baseband;
  readonly #mapper: ToneMapper;
  readonly #pulses = new Map<PulseKind, Sighting[]>(PULSE_KINDS.map((kind) => [kind, []]));
  #reachedMs = 0;
  #mistuned: { readonly signal: Mistuning; readonly firstMs: number; lastMs: number; isTold: boolean } | undefined;

  constructor(baseband: Baseband, mapper: ToneMapper) {
    this.#baseband = baseband;
    this.#mapper = mapper;
  }

  get reachedMs(): number {
    return this.#reachedMs;
  }

  skipTo(ms: number): void {
    this.#reachedMs = Math.max(this.#reachedMs, ms);
  }

  /** Keeps pulses before this time out of any train. */
  forget(ms: number): void {
    for (const pulses of this.#pulses.values()) pulses.splice(0, firstFrom(pulses, ms));
  }

  /** Takes in the next SWEEP_MS, and returns the headers there. */
  sweep(): Header[] {
    const map = this.#mapper.map(this.#reachedMs, SWEEP_MS);
    for (const [kind, pulses] of this.#pulses) pulses.push(...findPulses(map, kind));
    this.#reachedMs += SWEEP_MS;
    this.forget(this.#reachedMs - PULSE_MEMORY_MS);
    return findHeaders(this.#baseband, map);
  }

  /** The trains that end in the last sweep and sound like SSTV: at most one for each line rate. */
  *leads(layouts: readonly Layout[], proof: Proof): Generator<Lead> {
    for (const layout of layouts) {
      const train = this.#trainOf(layout, proof);
      if (train && tradesPower(this.#baseband, train, layout)) yield { train, layout };
    }
  }

  /** What is wrong with a signal that has been heard for some seconds and has given no picture. It is told once. */
  takeMistuning(): Mistuning | undefined {
    const run = this.#mistuned;
    if (!run || run.isTold || run.lastMs - run.firstMs < MISTUNED.afterMs) return undefined;
    run.isTold = true;
    return run.signal;
  }

  #trainOf(layout: Layout, proof: Proof): Train | undefined {
    const pulses = this.#pulsesOf(pulseKindOf(layout));
    let surveys = 0;
    for (let at = pulses.length - 1; at >= 0 && pulses[at].ms >= this.#reachedMs - SWEEP_MS; at--) {
      const train = trainEndingAt(pulses, pulses[at], layout.lineMs, proof);
      if (!train) continue;
      const isLikely = Math.abs(train.offsetHz) <= REACH_HZ && !this.#isRivalled(train, layout);
      // A clear header has shown the tuning and the sideband.
      if (proof === AFTER_HEADER) {
        if (isLikely) return train;
      } else if (!canSurvey(this.#baseband, train)) {
        if (isLikely && Math.abs(train.offsetHz) <= FAR.hz) return train;
      } else if (isLikely || surveys === 0) {
        // Even an unlikely train shows the line rate, and so what is wrong with a signal.
        if (this.#isSyncInReach(train, layout) && isLikely) return train;
        if (++surveys === MOST_SURVEYS) break;
      }
    }
    return undefined;
  }

  #isSyncInReach(train: Train, layout: Layout): boolean {
    const found = survey(this.#baseband, train, layoutsLike(LAYOUTS, layout, layout.lineMs, UNANNOUNCED.clockError));
    if (!found) return false;
    const isTrain = Math.abs(found.lateMs) < layout.syncMs / 2;
    // Noise raises the survey's pitch, and the edge of the tone map raises the pulses'.
    const offsetHz = Math.round(Math.min(isTrain ? train.offsetHz : Infinity, found.hz - layout.mode.band.syncHz));
    if (!found.mirrored && Math.abs(offsetHz) <= REACH_HZ + BIN_HZ / 2) return isTrain;
    if (!this.#mistuned || this.#mistuned.lastMs < this.#reachedMs - MISTUNED.gapMs) {
      const signal = { offsetHz, mirrored: found.mirrored, startMs: Math.round(train.pulses[0].ms) };
      this.#mistuned = { signal, firstMs: this.#reachedMs, lastMs: 0, isTold: false };
    }
    this.#mistuned.lastMs = this.#reachedMs;
    return false;
  }

  #isRivalled(train: Train, layout: Layout): boolean {
    const own = pulseKindOf(layout);
    if (hasRival(train, this.#pulsesOf(own), train.offsetHz, RIVAL.alike)) return true;
    if (own.band === WIDE) return false;
    const aboveHz = NARROW.syncHz - WIDE.syncHz + train.offsetHz;
    return PULSE_KINDS.some((kind) => kind.band === WIDE && hasRival(train, this.#pulsesOf(kind), aboveHz, RIVAL.wide));
  }

  #pulsesOf(kind: PulseKind): readonly Sighting[] {
    return this.#pulses.get(kind) ?? [];
  }
}
