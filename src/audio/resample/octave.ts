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
) => void;

interface OctaveKernel {
  doubleRate: Convolve;
  halveRate: Convolve;
  octaveSpectrum(work: number, points: number, twiddles: number): void;
}

const POINT_BYTES = 32;
const FEWEST_POINTS = 256;

/** A transform is at least this many filters long, so that most of each block is of use. */
const FILTERS_PER_BLOCK = 3;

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
    kernel.functions<OctaveKernel>().octaveSpectrum(at, points, kernel.put(twiddles));
    return new Float64Array(kernel.buffer, at, work.length).filter((_, index) => index % 2 === 0);
  });
}

/** Doubles or halves the rate through a sharp filter, by FFT. Its `impulse` is at the lower rate, and it undoes `droop`. */
export class Octave {
  readonly #impulse: Impulse;
  readonly #droop: Droop | undefined;
  readonly #type: SamplesType;
  readonly #doubles: boolean;
  readonly #points: number;
  readonly #hop: number;
  #tables: Samples | undefined;
  /** The frames of one batch, at the lower rate. */
  readonly batchFrames: number;

  constructor(direction: 'double' | 'halve', impulse: Impulse, type: SamplesType, droop?: Droop) {
    this.#impulse = impulse;
    this.#droop = droop;
    this.#type = type;
    this.#doubles = direction === 'double';
    this.#points = FEWEST_POINTS;
    while (this.#points < FILTERS_PER_BLOCK * impulse.taps) this.#points *= 4;
    this.#hop = this.#points - impulse.taps;
    this.batchFrames = (this.#hop * POINT_BYTES) / type.BYTES_PER_ELEMENT;
  }

  /** For the batch that begins at this frame of the lower rate. */
  inputOf(start: number): Span {
    const { taps } = this.#impulse;
    const first = start - (taps / 2 - 1);
    const end = first + this.batchFrames + taps;
    return this.#doubles ? { first, end } : { first: 2 * first - 1, end: 2 * end - 1 };
  }

  /** Puts the tables into the kernel, and gives a function that makes a batch from planes that hold its `inputOf`. */
  prepare(space: Workspace): (input: Planes, start: number) => Planes {
    const { kernel, width } = space;
    const convolve = kernel.functions<OctaveKernel>()[this.#doubles ? 'doubleRate' : 'halveRate'];
    this.#tables ??= keptTable(
      `${this.#impulse.name} doubling ${this.#doubles} against ${this.#droop?.name}`,
      this.#type,
      () => this.#design(),
    );
    const tables = kernel.put(this.#tables);
    const work = kernel.alloc(2 * this.#points * POINT_BYTES);
    const scale = this.#doubles ? 2 : 1;
    return (input, start) => {
      const out = space.planes({ first: scale * start, end: scale * (start + this.batchFrames) });
      space.eachChannel((channel) =>
        convolve(
          width,
          out.at(channel, out.first),
          input.at(channel, input.first),
          work,
          tables,
          this.#points,
          this.#hop,
        ),
      );
      return out;
    };
  }

  /** The responses for the even and the odd samples of the higher rate, and then the twiddles. */
  #design(): Float64Array {
    const points = this.#points;
    const twiddles = forwardTwiddles(points);
    const tables = new Float64Array(8 * points);
    const [fractions, gain] = this.#doubles ? [[0, 0.5], 1] : [[0.5, 0], 0.5];
    for (const [index, fraction] of fractions.entries()) {
      tables.set(responseOf(weightsAt(this.#impulse, fraction), points, twiddles, gain), 2 * points * index);
    }
    for (let place = 0; this.#droop && place < points; place++) {
      const droop = this.#droop.gainAt(Math.min(pitchAt(place), 1 - pitchAt(place)));
      for (const part of [0, 1, 2 * points, 2 * points + 1]) tables[2 * place + part] /= droop;
    }
    tables.set(twiddles, 4 * points);
    tables.set(backTwiddles(points), 6 * points);
    return tables;
  }
}
