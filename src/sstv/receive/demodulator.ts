// Turns one scan into pixels, through a filter as wide as its noise allows.
import { getOrMake } from '../../core/maps.ts';
import { BLOCK, cosineBasis } from '../../dsp/denoise.ts';
import { lowPassTaps } from '../../dsp/low-pass.ts';
import type { Band } from '../mode.ts';
import { type Baseband, CENTER_HZ, CHANNEL_HZ } from './baseband.ts';

interface DiscriminatorKernel {
  retune(outI: number, outQ: number, i: number, q: number, count: number, cyclesPerSample: number): void;
  filterIq(i: number, q: number, count: number, taps: number, tapCount: number): void;
  unwrapPhase(out: number, i: number, q: number, count: number, limit: number): void;
  meanPower(i: number, q: number, count: number): number;
  accrueDoubt(out: number, i: number, q: number, count: number, onset: number, slope: number): void;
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

export interface Conditions {
  /** The signal's power over that of the noise in one hertz. */
  readonly clarityHz: number;
  /** The same, with echoes counted as noise. No filter can take them out, since they lie where the picture does. */
  readonly purityHz: number;
  /** There is hum or noise at the bottom of the channel, which is worth some sharpness to be rid of. */
  readonly rumbling: boolean;
}

export interface ScanWindow extends Conditions {
  readonly startMs: number;
  readonly ms: number;
  readonly offsetHz: number;
  readonly isChroma: boolean;
}

export interface Row {
  /** From about 0 to 255. */
  readonly values: Float32Array;
  readonly doubts: Float32Array;
}

/** From the middle of the picture's band to each edge of the filter. The widest is the channel itself. */
const CUTOFFS_HZ = [CHANNEL_HZ / 2, 1150, 950, 800, 680, 580, 500, 430, 370, 320, 270, 220, 180];
/** From a filter's cutoff to its stopband. The second widest thus shuts out all below 550 Hz. */
const WIDEST_SKIRT_HZ = 200;
/** How much fine detail a photograph has, fitted to the sharpest results in white noise. */
const DETAIL = 0.2;
/** The carrier must stand this far above the noise that is let in, or the discriminator begins to click. */
const THRESHOLD = 20;
/** However deep the noise, the filter passes this much of the way to black and white. */
const LEAST_COVER = 1.15;
/** Pitches this far outside the band, as a part of its width, can only be noise. */
const OVERSHOOT = 0.3;
/** A sharp picture in an uneven channel makes the envelope flutter up to this much by itself. */
const PICTURE_FLUTTER = 0.06;
/** So much of the channel's edges gets through a radio's own filter, at the least. */
const EDGES_HZ = 250;
/** See `accrueDoubt`. A level envelope gives 2. */
const DOUBT = { onset: 2.4, slope: 0.4 };
/** The filter smears the neighbouring tones into each end of a scan, for this part of a cycle at its cutoff. */
const SMEAR_CYCLES = 0.3;
const MOST_LEVELLED_PIXELS = 8;
/** Samples either side of a scan that interpolation reads. */
const GUARD = 4;

interface Filter {
  readonly cutoffHz: number;
  readonly taps: Float32Array;
}

function designFilter(rate: number, cutoffHz: number): Filter {
  const skirtHz = Math.min(0.4 * cutoffHz, WIDEST_SKIRT_HZ);
  const design = { rate, passHz: cutoffHz - skirtHz, stopHz: cutoffHz + skirtHz, stopDb: 35 };
  const taps = Float32Array.from(cutoffHz === CUTOFFS_HZ[0] ? [1] : lowPassTaps(design));
  return { cutoffHz, taps };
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

/** A picture's detail falls with the square of frequency and the noise rises with it, so they meet at a fourth root. */
function bestCutoffHz(spanHz: number, pixelHz: number, clarityHz: number): number {
  const detailHz = DETAIL * (clarityHz * spanHz ** 2 * pixelHz) ** 0.25;
  return Math.max(Math.min(detailHz, clarityHz / THRESHOLD / 2), (spanHz * LEAST_COVER) / 2);
}

/** By cutoff, and then by pixel rate, of which the modes have few. */
const NOISE_SHAPES = new Map<number, Map<number, number[]>>();

/** In hertz squared. */
function noiseOf(cutoffHz: number, pixelHz: number, clarityHz: number): number[] {
  const shapes = getOrMake(NOISE_SHAPES, cutoffHz, () => new Map<number, number[]>());
  const shape = getOrMake(shapes, pixelHz, () => noiseShape(cutoffHz, pixelHz));
  const carrierToNoise = clarityHz / (2 * cutoffHz);
  // Each click gains or loses a whole cycle, which is white noise.
  const clicksPerSecond = 0.3 * cutoffHz * Math.exp(-carrierToNoise);
  return shape.map((variance) => variance / (2 * cutoffHz * Math.max(1, carrierToNoise)) + clicksPerSecond * pixelHz);
}

/** The ringing that follows the smear would show as a coloured column, so chroma is levelled over a cycle of it. */
function mendEnds(values: Float32Array, pixelsPerCycle: number, isChroma: boolean): void {
  const smeared = Math.round(SMEAR_CYCLES * pixelsPerCycle);
  const sound = isChroma ? Math.min(Math.ceil(pixelsPerCycle), MOST_LEVELLED_PIXELS) : 1;
  const depth = smeared + sound;
  const meanFrom = (first: number): number =>
    values.subarray(first, first + sound).reduce((sum, value) => sum + value) / sound;
  values.fill(meanFrom(smeared), 0, depth).fill(meanFrom(values.length - depth), values.length - depth);
}

export class Demodulator {
  readonly #baseband: Baseband;
  readonly #narrows: boolean;
  /** Passes what the second widest filter stops. */
  readonly #edgeTaps: Float32Array;
  readonly #filters = new Map<number, Filter>();

  /** Unless it `narrows`, every scan has the whole channel. */
  constructor(baseband: Baseband, narrows: boolean) {
    this.#narrows = narrows;
    this.#baseband = baseband;
    const { taps } = this.#filterFor(CUTOFFS_HZ[1]);
    this.#edgeTaps = taps.map((tap, at) => (at === taps.length >> 1 ? 1 : 0) - tap);
  }

  /** Fills a row. Returns the variance that its noise should have, as `denoise` takes it. */
  scan({ blackHz, whiteHz }: Band, window: ScanWindow, { values, doubts }: Row): number[] {
    const { kernel, rate, iAt, qAt } = this.#baseband;
    const { retune, filterIq, unwrapPhase, accrueDoubt, samplePixels } = kernel.functions<DiscriminatorKernel>();
    const spanHz = whiteHz - blackHz;
    const levelsPerHz = 255 / spanHz;
    const start = this.#baseband.position(window.startMs);
    const samplesPerPixel = (window.ms * rate) / 1000 / values.length;
    const first = Math.floor(start) - GUARD;
    const count = Math.ceil(samplesPerPixel * values.length) + 2 * GUARD;
    const clarityHz = Math.min(window.clarityHz, this.#clarityByEnvelope(window, first + GUARD, count - 2 * GUARD));
    const pixelHz = Math.round(rate / samplesPerPixel / 100) * 100;
    const { taps, cutoffHz } = this.#filterFor(
      this.#narrows
        ? Math.min(bestCutoffHz(spanHz, pixelHz, clarityHz), CUTOFFS_HZ[window.rumbling ? 1 : 0])
        : Infinity,
    );

    kernel.scoped(() => {
      const from = (first - (taps.length >> 1)) * 4;
      const read = count + taps.length;
      const [i, q, sums] = [kernel.alloc(read * 4), kernel.alloc(read * 4), kernel.alloc(count * 4)];
      const out = kernel.alloc(values.byteLength);
      const sampleInto = (row: Float32Array, gain: number, offset: number): void => {
        samplePixels(out, sums, row.length, start - first - 1, samplesPerPixel, gain / samplesPerPixel, offset);
        row.set(kernel.f32(out, row.length));
      };
      retune(i, q, iAt + from, qAt + from, read, (blackHz + spanHz / 2 + window.offsetHz - CENTER_HZ) / rate);
      filterIq(i, q, count + 1, kernel.put(taps), taps.length);
      unwrapPhase(sums, i, q, count, (spanHz * (0.5 + OVERSHOOT)) / rate);
      sampleInto(values, levelsPerHz * rate, 255 / 2);
      accrueDoubt(sums, i, q, count, DOUBT.onset, DOUBT.slope);
      sampleInto(doubts, 1, 0);
    });

    mendEnds(values, pixelHz / cutoffHz, window.isChroma);
    return noiseOf(cutoffHz, pixelHz, clarityHz).map((variance) => variance * levelsPerHz ** 2);
  }

  /** The sync tells of the noise once a line, and only in the picture's band. The envelope shows what comes between. */
  #clarityByEnvelope({ startMs, ms }: ScanWindow, first: number, count: number): number {
    const flutter = this.#baseband.flutter(startMs, startMs + ms);
    if (flutter < PICTURE_FLUTTER) return Infinity;
    const signalShare = Math.sqrt(Math.max(0.1, 1 - flutter));
    return Math.max((CHANNEL_HZ * signalShare) / (1 - signalShare), this.#clarityByEdges(first, count));
  }

  /** Echoes and an uneven channel make the envelope flutter too, but only noise reaches the edges of the channel. */
  #clarityByEdges(first: number, count: number): number {
    const { kernel, iAt, qAt } = this.#baseband;
    const { retune, filterIq, meanPower } = kernel.functions<DiscriminatorKernel>();
    const taps = this.#edgeTaps;
    return kernel.scoped(() => {
      const read = count + taps.length;
      const [i, q] = [kernel.alloc(read * 4), kernel.alloc(read * 4)];
      retune(i, q, iAt + first * 4, qAt + first * 4, read, 0);
      const power = meanPower(i, q, count);
      filterIq(i, q, count, kernel.put(taps), taps.length);
      return (EDGES_HZ * power) / meanPower(i, q, count) || 0;
    });
  }

  /** The narrowest that is at least this wide, or else the widest. */
  #filterFor(wantedHz: number): Filter {
    const cutoffHz = CUTOFFS_HZ.findLast((hz) => hz >= wantedHz) ?? CUTOFFS_HZ[0];
    return getOrMake(this.#filters, cutoffHz, () => designFilter(this.#baseband.rate, cutoffHz));
  }
}
