import { getOrMake } from '../core/maps.ts';
import { bitsOf, demap, type PointTables } from '../dsp/demap.ts';
import { type Iq, zeroIq } from '../dsp/iq.ts';
import { zeroFloats } from '../dsp/slab.ts';
import { NOMINAL, type Soft } from './coding/bits.ts';

type Point = readonly [re: number, im: number];

/** Below this trust, even a clean symbol's soft values may round to 0. */
const FAINT_TRUST = 0.25;

/** The points that groups of bits are sent as. Their mean power is 1. */
export class Constellation {
  /** Its number in a frame's header. */
  readonly id: number;
  readonly bits: number;
  /** The squared distance between the two nearest points. */
  readonly spacing: number;
  readonly #tables: PointTables;

  constructor(id: number, tables: PointTables) {
    this.id = id;
    this.#tables = tables;
    this.bits = tables.reduce((sum, table) => sum + bitsOf(table), 0);
    this.spacing = leastSpacing(tables[0]);
  }

  map(values: ArrayLike<number>): Iq {
    const points = zeroIq(values.length);
    const [first, second] = this.#tables;
    const lowBits = second ? bitsOf(second) : 0;
    for (let at = 0; at < values.length; at++) {
      const high = values[at] >> lowBits;
      points.re[at] = first[2 * high];
      points.im[at] = second ? second[2 * (values[at] - (high << lowBits))] : first[2 * high + 1];
    }
    return points;
  }

  /** `trust` is 1 for a symbol of ordinary quality. Unless the bits are `hard`, a very faint one's soft value may be 0. */
  decide(symbols: Iq, trust?: Float32Array, hard = false): { nearest: Iq; soft: Soft } {
    const weights = zeroFloats(symbols.re.length).fill(NOMINAL / this.spacing);
    if (trust) for (let at = 0; at < weights.length; at++) weights[at] *= trust[at];
    const { values, soft } = demap(symbols, weights, this.#tables);
    if (trust && hard) {
      for (let at = 0; at < trust.length; at++) if (trust[at] < FAINT_TRUST) this.#keepSigns(soft, at, values[at]);
    }
    return { nearest: this.map(values), soft };
  }

  /** A soft value of 0 does not say which bit was heard, and a payload with no code has nothing else to go by. */
  #keepSigns(soft: Soft, symbol: number, value: number): void {
    for (let bit = 0; bit < this.bits; bit++)
      soft[symbol * this.bits + bit] ||= 2 * ((value >> (this.bits - 1 - bit)) & 1) - 1;
  }
}

function leastSpacing(table: Float32Array): number {
  let least = Infinity;
  for (let a = 2; a < table.length; a += 2) {
    for (let b = 0; b < a; b += 2)
      least = Math.min(least, (table[a] - table[b]) ** 2 + (table[a + 1] - table[b + 1]) ** 2);
  }
  return least;
}

const powerOf = (points: readonly Point[]): number =>
  points.reduce((sum, [re, im]) => sum + re * re + im * im, 0) / points.length;

const tableOf = (points: readonly Point[], power = powerOf(points)): Float32Array =>
  Float32Array.from(points.flat(), (part) => part / Math.sqrt(power));

const fromGray = (gray: number): number => (gray === 0 ? 0 : gray ^ fromGray(gray >> 1));

/** The odd integers around 0, in Gray order. */
const levels = (bits: number): Point[] =>
  Array.from({ length: 2 ** bits }, (_, value) => [2 * fromGray(value) + 1 - 2 ** bits, 0]);

const ring = (bits: number): Point[] =>
  Array.from({ length: 2 ** bits }, (_, value) => {
    const angle = (2 * Math.PI * fromGray(value)) / 2 ** bits;
    return [Math.cos(angle), Math.sin(angle)];
  });

function grid(bits: number): PointTables {
  const [across, up] = [levels(Math.ceil(bits / 2)), levels(Math.floor(bits / 2))];
  const power = powerOf(across) + powerOf(up);
  return [tableOf(across, power), tableOf(up, power)];
}

// biome-ignore format: four points to a line
const V29: Point[] = [
  [1, 1], [3, 0], [0, 3], [-1, 1],
  [0, -3], [1, -1], [-1, -1], [-3, 0],
  [3, 3], [5, 0], [0, 5], [-3, 3],
  [0, -5], [3, -3], [-3, -3], [-5, 0],
];

// biome-ignore format: four points to a line
const ARB16OPT: Point[] = [
  [-0.87119, -0.8797], [-1.1509, -0.26101], [-1.1009, 0.87457], [-0.81088, 0.29689],
  [-0.21295, -0.91897], [-0.46984, -0.29804], [-0.43443, 0.9182], [-0.16786, 0.30338],
  [1.1, -0.87511], [0.81125, -0.29671], [0.87134, 0.87989], [1.1517, 0.26143],
  [0.43379, -0.91801], [0.16807, -0.30335], [0.21246, 0.91867], [0.47033, 0.29787],
];

interface Entry {
  readonly name: string;
  readonly id: number;
  readonly tables: () => PointTables;
}

/** One entry for each number of bits from `least` to `most`, with ids in a row. */
const family = (
  prefix: string,
  firstId: number,
  least: number,
  most: number,
  tables: (bits: number) => PointTables,
): Entry[] =>
  Array.from({ length: most - least + 1 }, (_, index) => ({
    name: `${prefix}${2 ** (least + index)}`,
    id: firstId + index,
    tables: () => tables(least + index),
  }));

// biome-ignore format: one entry to a line
const ENTRIES: readonly Entry[] = [
  { name: 'bpsk', id: 47, tables: () => [tableOf([[1, 0], [-1, 0]])] },
  { name: 'qpsk', id: 48, tables: () => [tableOf([[1, 1], [-1, 1], [1, -1], [-1, -1]])] },
  { name: 'ook', id: 49, tables: () => [tableOf([[1, 0], [0, 0]])] },
  { name: 'V29', id: 52, tables: () => [tableOf(V29)] },
  { name: 'arb16opt', id: 53, tables: () => [tableOf(ARB16OPT, 1)] },
  ...family('psk', 1, 1, 8, (bits) => [tableOf(ring(bits))]),
  ...family('ask', 17, 1, 8, (bits) => [tableOf(levels(bits))]),
  ...family('qam', 25, 2, 16, grid),
];

export const CONSTELLATION_NAMES: readonly string[] = ENTRIES.map(({ name }) => name);

export const constellationName = (id: number): string | undefined => ENTRIES.find((entry) => entry.id === id)?.name;

const made = new Map<string, Constellation>();

export function constellation(name: string): Constellation {
  const { id, tables } = ENTRIES[CONSTELLATION_NAMES.indexOf(name)];
  return getOrMake(made, name, () => new Constellation(id, tables()));
}
