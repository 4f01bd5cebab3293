import { threadKernel } from '../../dsp/kernel.ts';
import type { Planes, Span } from '../samples/planes.ts';
import type { Samples, SamplesType } from '../samples/samples.ts';
import { type Droop, type Impulse, weightsAt } from './impulse.ts';
import { keptTable } from './tables.ts';
import type { Workspace } from './workspace.ts';

type Convolve = (
  width: number,
  out: number,
  from: number,
  work: number,
  tables: number,
  points: number,
  hop: number,
  factor: number,
) => void;

interface OverlapSaveKernel {
  doubleRate: Convolve;
  divideRate: Convolve;
  laneSpectrum(work: number, points: number, twiddles: number): void;
}

const POINT_BYTES = 32;
const FEWEST_POINTS = 256;

/** A transform is at least this many filters long, so that most of each block is of use. */
const FILTERS_PER_BLOCK = 3;

/** Past this factor, or once its transforms outgrow the cache, a short filter ahead of halving is quicker. */
const MAX_FACTOR = 8;
const MAX_WORK_POINTS = 8192;

/** The three factors of a butterfly, which turn by so many cycles, by twice that and by three times. */
const factorsOf = (cycles: number): number[] =>
  [1, 2, 3].flatMap((turns) => [Math.cos(2 * Math.PI * turns * cycles), -Math.sin(2 * Math.PI * turns * cycles)]);

/** For each butterfly of a group, from the shortest pass up. */
function forwardTwiddles(points: number): Float64Array {
  const factors: number[] = [];
  for (let quarter = 4; quarter < points; quarter *= 4) {
    for (let index = 0; index < quarter; index++) factors.push(...factorsOf(index / (4 * quarter)));
  }
  return Float64Array.from(factors);
}

/** In cycles a sample, from 0 to 1. The kernel leaves a spectrum with the base-4 digits of its bins reversed. */
function pitchAt(place: number): number {
  let pitch = 0;
  for (let rest = place, digit = 1 / 4; rest > 0; rest >>= 2, digit /= 4) pitch += digit * (rest % 4);
  return pitch;
}

/** For each group of a pass. */
const backTwiddles = (points: number): number[] =>
  Array.from({ length: points / 4 }, (_, group) => factorsOf(pitchAt(4 * group))).flat();

/** What a spectrum is multiplied by to weigh each sample and those after it. */
function responseOf(weights: Float64Array, points: number, twiddles: Float64Array, gain: number): Float64Array {
  const kernel = threadKernel();
  // A point is two real parts and then two imaginary parts, and only the first of each is used.
  const work = new Float64Array(4 * points);
  for (const [tap, weight] of weights.entries()) work[4 * ((points - tap) % points)] = (weight * gain) / points;
  return kernel.scoped(() => {
    const at = kernel.put(work);
    kernel.functions<OverlapSaveKernel>().laneSpectrum(at, points, kernel.put(twiddles));
    return new Float64Array(kernel.buffer, at, work.length).filter((_, index) => index % 2 === 0);
  });
}

function pointsFor({ taps }: Impulse): number {
  let points = FEWEST_POINTS;
  while (points < FILTERS_PER_BLOCK * taps) points *= 4;
  return points;
}

/** Whether one stage is the quickest way to divide a rate by this. */
export const dividesBy = (factor: number, impulse: Impulse): boolean =>
  factor === 2 || (factor % 2 === 0 && factor <= MAX_FACTOR && factor * pointsFor(impulse) <= MAX_WORK_POINTS);

/** Doubling, or dividing by an even factor. */
export type RateChange = 'double' | { readonly divideBy: number };

/** Changes the rate through a sharp filter, by FFT. Its `impulse` is at the lower rate, and it undoes `droop`. */
export class FftStage {
  readonly #impulse: Impulse;
  readonly #droop: Droop | undefined;
  readonly #type: SamplesType;
  readonly #doubles: boolean;
  /** The higher rate over the lower. */
  readonly #factor: number;
  readonly #points: number;
  readonly #hop: number;
  #tables: Samples | undefined;
  /** The frames of one batch, at the lower rate. */
  readonly batchFrames: number;

  constructor(change: RateChange, impulse: Impulse, type: SamplesType, droop?: Droop) {
    this.#impulse = impulse;
    this.#droop = droop;
    this.#type = type;
    this.#doubles = change === 'double';
    this.#factor = change === 'double' ? 2 : change.divideBy;
    this.#points = pointsFor(impulse);
    this.#hop = this.#points - impulse.taps;
    this.batchFrames = (this.#hop * POINT_BYTES) / type.BYTES_PER_ELEMENT;
  }

  /** For the batch that begins at this frame of the lower rate. */
  inputOf(start: number): Span {
    const { taps } = this.#impulse;
    const factor = this.#doubles ? 1 : this.#factor;
    const first = factor * (start - taps / 2) + 1;
    return { first, end: first + factor * (this.batchFrames + taps) };
  }

  /** Puts the tables into the kernel, and gives a function that makes a batch from planes that hold its `inputOf`. */
  prepare(space: Workspace): (input: Planes, start: number) => Planes {
    const { kernel, width } = space;
    const [points, hop, factor] = [this.#points, this.#hop, this.#factor];
    const change = this.#doubles ? 'doubleRate' : 'divideRate';
    const convolve = kernel.functions<OverlapSaveKernel>()[change];
    this.#tables ??= keptTable(`${this.#impulse.name} ${change} ${factor} ${this.#droop?.name}`, this.#type, () =>
      this.#design(),
    );
    const tables = kernel.put(this.#tables);
    const work = kernel.alloc(factor * points * POINT_BYTES);
    const scale = this.#doubles ? 2 : 1;
    return (input, start) => {
      const out = space.planes({ first: scale * start, end: scale * (start + this.batchFrames) });
      space.eachChannel((channel) =>
        convolve(width, out.at(channel, out.first), input.at(channel, input.first), work, tables, points, hop, factor),
      );
      return out;
    };
  }

  /** The twiddles of both ways, and then a response for each phase of the higher rate. */
  #design(): Float64Array {
    const [points, factor] = [this.#points, this.#factor];
    const twiddles = forwardTwiddles(points);
    const droops = Array.from(
      { length: points },
      (_, place) => this.#droop?.gainAt(Math.min(pitchAt(place), 1 - pitchAt(place))) ?? 1,
    );
    const tables = new Float64Array(2 * points * (2 + factor));
    tables.set(twiddles);
    tables.set(backTwiddles(points), 2 * points);
    for (let phase = 0; phase < factor; phase++) {
      const [fraction, gain] = this.#doubles ? [phase / 2, 1] : [1 - (phase + 1) / factor, 1 / factor];
      const response = responseOf(weightsAt(this.#impulse, fraction), points, twiddles, gain);
      tables.set(
        response.map((part, index) => part / droops[index >> 1]),
        2 * points * (2 + phase),
      );
    }
    return tables;
  }
}
