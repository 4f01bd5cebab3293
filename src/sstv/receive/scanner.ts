import { NARROW, WIDE } from '../mode.ts';
import type { Baseband } from './baseband.ts';
import type { Mistuning } from './events.ts';
import { findHeaders, type Header } from './header.ts';
import type { Layout } from './layout.ts';
import { findPulses, firstFrom, PULSE_KINDS, type PulseKind, pulseKindOf } from './pulses.ts';
import { REACH_HZ, type Sighting, type ToneMapper } from './tone-map.ts';
import { hasRival, type Proof, SAME_PITCH_HZ, type Train, tradesPower, trainEndingAt } from './train.ts';
import { TuningJudge } from './tuning.ts';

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
  readonly #tuning: TuningJudge;
  #reachedMs = 0;

  constructor(baseband: Baseband, mapper: ToneMapper) {
    this.#baseband = baseband;
    this.#mapper = mapper;
    this.#tuning = new TuningJudge(baseband);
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

  takeMistuning(): Mistuning | undefined {
    return this.#tuning.takeMistuning();
  }

  #trainOf(layout: Layout, proof: Proof): Train | undefined {
    const pulses = this.#pulsesOf(pulseKindOf(layout));
    const { header } = proof;
    let surveys = 0;
    for (let at = pulses.length - 1; at >= 0 && pulses[at].ms >= this.#reachedMs - SWEEP_MS; at--) {
      const train = trainEndingAt(pulses, pulses[at], layout.lineMs, proof);
      if (!train) continue;
      const isTuned = Math.abs(train.offsetHz - (header?.offsetHz ?? 0)) <= (header ? SAME_PITCH_HZ : REACH_HZ);
      const isLikely = isTuned && !this.#isRivalled(train, layout);
      if (header?.clear) {
        if (isLikely) return train;
      } else if (isLikely || surveys === 0) {
        // Even an unlikely train shows the line rate, and so what is wrong with a signal.
        if (this.#tuning.judge(train, layout, { isLikely, isAnnounced: !!header, nowMs: this.#reachedMs }))
          return train;
        if (++surveys === MOST_SURVEYS) break;
      }
    }
    return undefined;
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
