// Turns one scan into pixels, through a filter as wide as its noise allows.
import { BLOCK, cosineBasis } from '../../dsp/denoise.ts';
import { lowPassTaps } from '../../dsp/low-pass.ts';
import type { Band } from '../mode.ts';
import { type Baseband, CENTER_HZ, CHANNEL_HZ } from './baseband.ts';

interface DiscriminatorKernel {
  retune(outI: number, outQ: number, i: number, q: number, count: number, cyclesPerSample: number): void;
  filterIq(i: number, q: number, count: number, taps: number, tapCount: number): void;
  unwrapPhase(out: number, i: number, q: number, count: number, limit: number): void;
  samplePixels(
    out: number,
    phases: number,
    width: number,
    first: number,
    samplesPerPixel: number,
    gain: number,
    offset: number,
  ): void;
}

export interface ScanWindow {
  readonly startMs: number;
  readonly ms: number;
  readonly offsetHz: number;
  /** The signal's power over that of the noise in one hertz. */
  readonly clarityHz: number;
}

/** From the middle of the picture's band to each edge of the filter. The widest is the channel itself. */
const CUTOFFS_HZ = [CHANNEL_HZ / 2, 1150, 950, 800, 680, 580, 500, 430, 370, 320, 270, 220, 180];
/** The carrier must stand this far above the noise that is let in, or the discriminator begins to click. */
const THRESHOLD = 10;
/** However deep the noise, the filter passes this much of the way to black and white. */
const LEAST_COVER = 1.05;
/** Pitches this far outside the band, as a part of its width, can only be noise. */
const OVERSHOOT = 0.5;
/** Samples either side of a scan that interpolation reads. */
const GUARD = 4;

interface Filter {
  readonly cutoffHz: number;
  readonly taps: Float32Array;
  /** By pixel rate: see `noiseShape`. */
  readonly shapes: Map<number, number[]>;
}

/** A discriminator's noise rises with the square of frequency. This is how much of it each cosine coefficient gets. */
function noiseShape(cutoffHz: number, pixelHz: number): number[] {
  const steps = 24;
  return Array.from({ length: BLOCK }, (_, order) => {
    let variance = 0;
    for (let step = 0.5; step < steps; step++) {
      const radians = (2 * Math.PI * cutoffHz * step) / steps / pixelHz;
      let re = 0;
      let im = 0;
      for (let x = 0; x < BLOCK; x++) {
        re += cosineBasis(order, x) * Math.cos(radians * x);
        im += cosineBasis(order, x) * Math.sin(radians * x);
      }
      variance += (((pixelHz * Math.sin(radians / 2)) / Math.PI) ** 2 * (re * re + im * im) * cutoffHz) / steps;
    }
    return variance;
  });
}

export class Demodulator {
  readonly #baseband: Baseband;
  readonly #filters = new Map<number, Filter>();

  constructor(baseband: Baseband) {
    this.#baseband = baseband;
  }

  /** Fills `pixels` with values from about 0 to 255. Returns the variance of their noise, as `denoise` takes it. */
  scan({ blackHz, whiteHz }: Band, { startMs, ms, offsetHz, clarityHz }: ScanWindow, pixels: Float32Array): number[] {
    const { kernel, rate, iAt, qAt } = this.#baseband;
    const { retune, filterIq, unwrapPhase, samplePixels } = kernel.functions<DiscriminatorKernel>();
    const spanHz = whiteHz - blackHz;
    const filter = this.#filterFor(Math.max(clarityHz / THRESHOLD, spanHz * LEAST_COVER) / 2);
    const { taps } = filter;
    const start = this.#baseband.position(startMs);
    const samplesPerPixel = (ms * rate) / 1000 / pixels.length;
    const count = Math.ceil(samplesPerPixel * pixels.length) + 2 * GUARD;
    const first = Math.floor(start) - GUARD;
    const from = (first - (taps.length >> 1)) * 4;
    const levelsPerHz = 255 / spanHz;

    kernel.scoped(() => {
      const read = count + taps.length;
      const [i, q, phases] = [kernel.alloc(read * 4), kernel.alloc(read * 4), kernel.alloc(count * 4)];
      const out = kernel.alloc(pixels.byteLength);
      retune(i, q, iAt + from, qAt + from, read, (blackHz + spanHz / 2 + offsetHz - CENTER_HZ) / rate);
      filterIq(i, q, count + 1, kernel.put(taps), taps.length);
      unwrapPhase(phases, i, q, count, (spanHz * (0.5 + OVERSHOOT)) / rate);
      samplePixels(
        out,
        phases,
        pixels.length,
        start - first - 1,
        samplesPerPixel,
        (levelsPerHz * rate) / samplesPerPixel,
        255 / 2,
      );
      pixels.set(kernel.f32(out, pixels.length));
    });

    const pixelHz = Math.round((10 * pixels.length) / ms) * 100;
    const shape = filter.shapes.get(pixelHz) ?? noiseShape(filter.cutoffHz, pixelHz);
    filter.shapes.set(pixelHz, shape);
    // Each click gains or loses a whole cycle, which is white noise.
    const clicksPerSecond = 0.3 * filter.cutoffHz * Math.exp(-clarityHz / (2 * filter.cutoffHz));
    const ceilingHz = 2 * filter.cutoffHz;
    return shape.map(
      (variance) => levelsPerHz ** 2 * (variance / Math.max(clarityHz, ceilingHz) + clicksPerSecond * pixelHz),
    );
  }

  /** The narrowest that is at least this wide, or else the widest. */
  #filterFor(wantedHz: number): Filter {
    const cutoffHz = CUTOFFS_HZ.findLast((hz) => hz >= wantedHz) ?? CUTOFFS_HZ[0];
    const known = this.#filters.get(cutoffHz);
    if (known) return known;
    const skirt = 0.4;
    const design = {
      rate: this.#baseband.rate,
      passHz: (1 - skirt) * cutoffHz,
      stopHz: (1 + skirt) * cutoffHz,
      stopDb: 35,
    };
    const taps = Float32Array.from(cutoffHz === CUTOFFS_HZ[0] ? [1] : lowPassTaps(design));
    const filter = { cutoffHz, taps, shapes: new Map() };
    this.#filters.set(cutoffHz, filter);
    return filter;
  }
}
