/** One stretch of constant pitch. */
export interface Tone {
  readonly hz: number;
  readonly ms: number;
}

/** The level of white. */
export const TOP_LEVEL = 255;

/** The columns of a segment. A tone has no pixels; silence has no gain. */
export const SEGMENT = { startMs: 0, cycles: 1, hz: 2, gain: 3, pixels: 4, firstLevel: 5, spanHz: 6, size: 7 } as const;

/** The columns of a raised-cosine ramp. `direction` is 1 for a rise and -1 for a fall. */
export const RAMP = { startMs: 0, endMs: 1, direction: 2, size: 3 } as const;

/**
 * A signal written down on one clock, at no particular rate. Each segment holds its own start time and phase, so any
 * stretch can be played without those before it. Plain data in shared memory.
 */
export interface Score {
  readonly durationMs: number;
  /** In order of time, and closed by a silence that never ends. */
  readonly segments: Float64Array;
  readonly ramps: Float64Array;
  readonly levels: Uint8Array;
}

/** A row of levels sent as pitches from `blackHz` to `whiteHz`. */
export interface Scan {
  readonly ms: number;
  readonly blackHz: number;
  readonly whiteHz: number;
  /** A multiple of 4. */
  readonly pixels: number;
  readonly firstLevel: number;
  readonly levelSum: number;
}

export interface Keying {
  /** Peak, where 1 is full scale. */
  readonly gain: number;
  readonly riseMs: number;
  readonly fallMs: number;
  /** The phase to start on. */
  readonly cycles?: number;
}

export const gainOf = (db: number): number => 10 ** (db / 20);

/** The dust of summed floats must not decide a length that falls on half a sample. */
export const wholeNanoseconds = (ms: number): number => Math.round(ms * 1e6) / 1e6;

export class ScoreWriter {
  #segments = new Float64Array(SEGMENT.size * 256);
  #used = 0;
  readonly #ramps: number[] = [];
  #elapsedMs = 0;
  #cycles = 0;
  #gain = 0;

  get elapsedMs(): number {
    return this.#elapsedMs;
  }

  /** Keys the transmitter for what `write` adds, with unbroken phase. The ramps add no time, and shrink to fit. */
  burst({ gain, riseMs, fallMs, cycles = 0 }: Keying, write: () => void): void {
    const startMs = this.#elapsedMs;
    this.#gain = gain;
    this.#cycles = cycles;
    write();
    this.#gain = 0;
    const endMs = this.#elapsedMs;
    const shrink = Math.min(1, (endMs - startMs) / (riseMs + fallMs));
    if (riseMs > 0) this.#ramps.push(startMs, startMs + riseMs * shrink, 1);
    if (fallMs > 0) this.#ramps.push(endMs - fallMs * shrink, endMs, -1);
  }

  tone(hz: number, ms: number): void {
    this.#add(hz, hz, ms);
  }

  tones(tones: readonly Tone[]): void {
    for (const { hz, ms } of tones) this.tone(hz, ms);
  }

  scan({ ms, blackHz, whiteHz, pixels, firstLevel, levelSum }: Scan): void {
    const spanHz = whiteHz - blackHz;
    const row = this.#add(blackHz, blackHz + (spanHz * levelSum) / (TOP_LEVEL * pixels), ms);
    this.#segments[row + SEGMENT.pixels] = pixels;
    this.#segments[row + SEGMENT.firstLevel] = firstLevel;
    this.#segments[row + SEGMENT.spanHz] = spanHz;
  }

  /** Between bursts. */
  silence(ms: number): void {
    this.tone(0, ms);
  }

  /** `levels` holds what the scans point into. */
  finish(levels: Uint8Array = new Uint8Array(0)): Score {
    const durationMs = wholeNanoseconds(this.#elapsedMs);
    this.silence(0);
    const table = new Float64Array(new SharedArrayBuffer((this.#used + this.#ramps.length) * 8));
    table.set(this.#segments.subarray(0, this.#used));
    table.set(this.#ramps, this.#used);
    return { durationMs, segments: table.subarray(0, this.#used), ramps: table.subarray(this.#used), levels };
  }

  #add(hz: number, meanHz: number, ms: number): number {
    const row = this.#used;
    if (row === this.#segments.length) {
      const larger = new Float64Array(row * 4);
      larger.set(this.#segments);
      this.#segments = larger;
    }
    this.#segments[row + SEGMENT.startMs] = this.#elapsedMs;
    this.#segments[row + SEGMENT.cycles] = this.#cycles;
    this.#segments[row + SEGMENT.hz] = hz;
    this.#segments[row + SEGMENT.gain] = this.#gain;
    this.#used += SEGMENT.size;
    this.#elapsedMs += ms;
    this.#cycles += (meanHz * ms) / 1000;
    this.#cycles -= Math.floor(this.#cycles);
    return row;
  }
}

/** The score as (Hz, ms) pairs, one for each tone and each pixel. Silence is 0 Hz. */
export function* tonesOf({ segments, levels }: Score): Generator<Tone> {
  for (let row = 0; row + SEGMENT.size < segments.length; row += SEGMENT.size) {
    const ms = segments[row + SEGMENT.size + SEGMENT.startMs] - segments[row + SEGMENT.startMs];
    const hz = segments[row + SEGMENT.hz];
    const pixels = segments[row + SEGMENT.pixels];
    if (pixels === 0) yield { hz, ms };
    for (let pixel = 0; pixel < pixels; pixel++) {
      const level = levels[segments[row + SEGMENT.firstLevel] + pixel];
      yield { hz: hz + (segments[row + SEGMENT.spanHz] * level) / TOP_LEVEL, ms: ms / pixels };
    }
  }
}
