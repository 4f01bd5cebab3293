// Finds steady tones beside the signal, such as a carrier or a whistle, and takes them out of the baseband.
import { Fft } from '../../dsp/fft.ts';
import { zeroIq } from '../../dsp/iq.ts';
import { clamp, median } from '../../dsp/statistics.ts';
import { WIDE } from '../mode.ts';
import { VIS_BITS } from '../signalling.ts';
import { type Baseband, CENTER_HZ, cyclesBetween, type Reading } from './baseband.ts';

interface NotchKernel {
  subtractTone(i: number, q: number, count: number, state: number, cos: number, sin: number, gain: number): void;
  weigh(out: number, values: number, weights: number, count: number): void;
  loudestBin(re: number, im: number, count: number, from: number, to: number, leastShare: number): number;
}

/** No tone is looked for where a well-tuned signal's own lie. */
const OWN_HZ = { from: VIS_BITS.oneHz - 10, to: WIDE.whiteHz + 10 };
const SEARCH_EVERY_MS = 1000;
/** Longer than any line, so that a mistuned picture of one colour shows its sync. */
const STEADY_MS = 1200;
/** Of the channel's power. A weaker tone does less harm than the noise that is usual. */
const LEAST_SHARE = 0.01;
/** A tone is read in windows this long. One that may be the signal itself is also read in windows that a sync fills. */
const WINDOW_MS = { weak: 40, strong: 4 };
const STRONG_SHARE = 0.35;
/** A notch is wider, and so quicker, the further it lies from the signal. */
const WIDTH = { leastHz: 4, mostHz: 30, ofDistance: 0.05 };
const MOST_NOTCHES = 4;

const fft = new Fft(512);
const HANN = Float32Array.from({ length: fft.size }, (_, at) => Math.sin((Math.PI * (at + 0.5)) / fft.size) ** 2);

interface Notch {
  hz: number;
  /** It has been applied up to here. */
  doneMs: number;
  /** See `subtractTone`. */
  readonly state: Float64Array;
}

export class Notches {
  readonly #baseband: Baseband;
  readonly #spectrum = zeroIq(fft.size);
  #notches: Notch[] = [];
  #searchedMs = STEADY_MS - SEARCH_EVERY_MS;

  constructor(baseband: Baseband) {
    this.#baseband = baseband;
  }

  /** Cleans what has been appended. A new tone is also taken out of the past in which it went unnoticed. */
  update(): void {
    const { endMs } = this.#baseband;
    for (const notch of this.#notches) this.#apply(notch, endMs);
    if (endMs < this.#searchedMs + SEARCH_EVERY_MS) return;
    this.#searchedMs = endMs;
    const totalPower = this.#baseband.power(endMs - WINDOW_MS.weak, endMs);
    const isHeard = ({ state: [re, im] }: Notch): boolean => re * re + im * im > (LEAST_SHARE / 4) * totalPower + 1e-20;
    this.#notches = this.#notches.filter(isHeard);
    while (this.#notches.length < MOST_NOTCHES) {
      const roughHz = this.#loudestHz();
      const hz = roughHz && this.#steadyHz(roughHz);
      if (!hz) return;
      const notch = { hz, doneMs: Math.max(0, endMs - STEADY_MS - 2 * SEARCH_EVERY_MS), state: new Float64Array(5) };
      this.#notches.push(notch);
      this.#apply(notch, endMs);
    }
  }

  #apply(notch: Notch, toMs: number): void {
    const { kernel, rate, iAt, qAt } = this.#baseband;
    const [from, to] = [notch.doneMs, toMs].map((ms) => Math.round(this.#baseband.position(ms)));
    const distanceHz = Math.max(WIDE.syncHz - notch.hz, notch.hz - WIDE.whiteHz);
    const widthHz = clamp(WIDTH.ofDistance * distanceHz, WIDTH.leastHz, WIDTH.mostHz);
    const radians = (2 * Math.PI * (notch.hz - CENTER_HZ)) / rate;
    kernel.scoped(() => {
      const state = kernel.put(notch.state);
      const [i, q, gain] = [iAt + from * 4, qAt + from * 4, (2 * Math.PI * widthHz) / rate];
      kernel.functions<NotchKernel>().subtractTone(i, q, to - from, state, Math.cos(radians), Math.sin(radians), gain);
      notch.state.set(new Float64Array(kernel.buffer, state, notch.state.length));
    });
    notch.hz += clamp((notch.state[4] * rate) / (2 * Math.PI), -widthHz, widthHz);
    notch.doneMs = toMs;
  }

  /** The pitch outside the signal's own that was loudest just now, if it is loud enough to matter. */
  #loudestHz(): number | undefined {
    const { kernel, rate, iAt, qAt, endMs } = this.#baseband;
    const { weigh, loudestBin } = kernel.functions<NotchKernel>();
    const { size } = fft;
    const { re, im } = this.#spectrum;
    const first = Math.round(this.#baseband.position(endMs)) - size;
    kernel.scoped(() => {
      const [hann, out] = [kernel.put(HANN), kernel.alloc(size * 4)];
      for (const [at, part] of [
        [iAt, re],
        [qAt, im],
      ] as const) {
        weigh(out, at + first * 4, hann, size);
        part.set(kernel.f32(out, size));
      }
    });
    fft.forward(this.#spectrum);
    // The bins run upward from the centre, and come round to it again from below.
    const [above, below] = [OWN_HZ.to, OWN_HZ.from + rate].map((hz) => Math.ceil(((hz - CENTER_HZ) * size) / rate));
    // The window leaves at least half of a tone's power in one bin.
    const bin = kernel.scoped(() => loudestBin(kernel.put(re), kernel.put(im), size, above, below, LEAST_SHARE / 2));
    return bin < 0 ? undefined : CENTER_HZ + ((bin < size / 2 ? bin : bin - size) * rate) / size;
  }

  /** A tone's exact pitch, if it has kept its level and its phase. */
  #steadyHz(roughHz: number): number | undefined {
    const fromMs = this.#baseband.endMs - STEADY_MS;
    const read = (hz: number, ms: number): Reading[] =>
      Array.from({ length: STEADY_MS / ms }, (_, at) =>
        this.#baseband.tone(hz, fromMs + at * ms, fromMs + (at + 1) * ms, fromMs),
      );
    const readings = read(roughHz, WINDOW_MS.weak);
    const power = median(readings.map((reading) => reading.power));
    const turns = readings.slice(1).map((reading, at) => cyclesBetween(reading, readings[at]));
    const turn = median(turns);
    const isLevel = (reading: Reading): boolean => reading.power > power / 5;
    if (!(power > 0) || !readings.every(isLevel) || turns.some((one) => Math.abs(one - turn) > 1 / 8)) return undefined;
    const hz = roughHz + (turn * 1000) / WINDOW_MS.weak;
    const isStrong = power > STRONG_SHARE * median(readings.map(({ totalPower }) => totalPower));
    return !isStrong || read(hz, WINDOW_MS.strong).every(isLevel) ? hz : undefined;
  }
}
