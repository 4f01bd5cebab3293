// The (255, 223) code over GF(256), shortened. Bytes are coefficients, highest power first.
import { threadKernel } from '../../dsp/kernel.ts';
import { harden, setSoftBytes } from './bits.ts';
import type { Code } from './code.ts';

const PARITY_BYTES = 32;
const MAX_DATA_BYTES = 223;
const FIELD_POLYNOMIAL = 0x11d;

const POWER = new Uint8Array(2 * 255);
const LOG = new Uint8Array(256);
for (let exponent = 0, value = 1; exponent < 255; exponent++) {
  POWER[exponent] = POWER[exponent + 255] = value;
  LOG[value] = exponent;
  value = (value << 1) ^ (value & 128 ? FIELD_POLYNOMIAL : 0);
}

const times = (a: number, b: number): number => (a && b ? POWER[LOG[a] + LOG[b]] : 0);
const over = (a: number, b: number): number => (a ? POWER[LOG[a] + 255 - LOG[b]] : 0);

/** Of a polynomial with its lowest power first. */
function valueAt(polynomial: ArrayLike<number>, x: number): number {
  let sum = 0;
  for (let power = polynomial.length - 1; power >= 0; power--) sum = times(sum, x) ^ polynomial[power];
  return sum;
}

/** The product of (x - 2^i) for i from 1 to 32. */
export const GENERATOR = new Uint8Array(PARITY_BYTES + 1).fill(1, 0, 1);
for (let root = 1; root <= PARITY_BYTES; root++) {
  for (let at = root; at > 0; at--) GENERATOR[at] ^= times(GENERATOR[at - 1], POWER[root]);
}

/** Each byte's multiple of the generator, without its leading term. */
const MULTIPLES = new Uint8Array(256 * PARITY_BYTES).map((_, at) =>
  times(GENERATOR[1 + (at % PARITY_BYTES)], Math.floor(at / PARITY_BYTES)),
);

interface DivisionKernel {
  divideBytes(data: number, count: number, multiples: number, remainder: number): void;
}

function parityOf(data: Uint8Array): Uint8Array {
  const kernel = threadKernel();
  return kernel.scoped(() => {
    const remainder = kernel.alloc(PARITY_BYTES);
    kernel.functions<DivisionKernel>().divideBytes(kernel.put(data), data.length, kernel.put(MULTIPLES), remainder);
    return kernel.u8(remainder, PARITY_BYTES).slice();
  });
}

/** Berlekamp and Massey's shortest recurrence, lowest power first. Its roots mark the wrong bytes. */
function errorLocator(syndromes: Uint8Array): Uint8Array {
  let locator = new Uint8Array(PARITY_BYTES + 1).fill(1, 0, 1);
  let earlier = { locator, miss: 1, step: -1 };
  let errors = 0;
  for (let step = 0; step < PARITY_BYTES; step++) {
    let miss = 0;
    for (let power = 0; power <= errors; power++) miss ^= times(locator[power], syndromes[step - power]);
    if (miss === 0) continue;
    const mended = locator.slice();
    const [scale, shift] = [over(miss, earlier.miss), step - earlier.step];
    for (let power = shift; power <= PARITY_BYTES; power++)
      mended[power] ^= times(scale, earlier.locator[power - shift]);
    if (2 * errors <= step) {
      earlier = { locator, miss, step };
      errors = step + 1 - errors;
    }
    locator = mended;
  }
  return locator.subarray(0, errors + 1);
}

/** Mends a block in place, and says whether it could. */
function mend(block: Uint8Array): boolean {
  const dataBytes = block.length - PARITY_BYTES;
  const remainder = parityOf(block.subarray(0, dataBytes))
    .map((byte, at) => byte ^ block[dataBytes + at])
    .reverse();
  if (remainder.every((byte) => byte === 0)) return true;
  const syndromes = POWER.slice(1, PARITY_BYTES + 1).map((root) => valueAt(remainder, root));
  const locator = errorLocator(syndromes);
  const rootFor = (at: number): number => POWER[255 - (block.length - 1 - at)];
  const wrong = [...block.keys()].filter((at) => valueAt(locator, rootFor(at)) === 0);
  if (wrong.length !== locator.length - 1 || wrong.length > PARITY_BYTES / 2) return false;

  // Forney's formula gives the size of each error.
  const evaluator = syndromes.map((_, power) =>
    locator.subarray(0, power + 1).reduce((sum, term, at) => sum ^ times(term, syndromes[power - at]), 0),
  );
  const derivative = locator.subarray(1).map((term, at) => (at % 2 === 0 ? term : 0));
  for (const at of wrong) block[at] ^= over(valueAt(evaluator, rootFor(at)), valueAt(derivative, rootFor(at)));
  return true;
}

/** The data is cut into blocks of one length. */
function layoutOf(length: number): { blocks: number; dataBytes: number; blockBytes: number } {
  const blocks = Math.ceil(length / MAX_DATA_BYTES);
  const dataBytes = Math.ceil(length / Math.max(1, blocks));
  return { blocks, dataBytes, blockBytes: dataBytes + PARITY_BYTES };
}

export const reedSolomon = (id: number): Code => ({
  id,
  codedLength(length) {
    const { blocks, blockBytes } = layoutOf(length);
    return blocks * blockBytes;
  },
  encode(data) {
    const { blocks, dataBytes, blockBytes } = layoutOf(data.length);
    const coded = new Uint8Array(blocks * blockBytes);
    // A short last block is filled up with what the one before left here, as Quiet's is.
    const piece = new Uint8Array(dataBytes);
    for (let block = 0; block < blocks; block++) {
      piece.set(data.subarray(block * dataBytes, (block + 1) * dataBytes));
      coded.set(piece, block * blockBytes);
      coded.set(parityOf(piece), block * blockBytes + dataBytes);
    }
    return coded;
  },
  decode(soft, length) {
    const { blocks, dataBytes, blockBytes } = layoutOf(length);
    const data = new Int8Array(8 * blocks * dataBytes);
    for (let block = 0; block < blocks; block++) {
      const heard = soft.subarray(8 * block * blockBytes, 8 * (block + 1) * blockBytes);
      const bytes = harden(heard);
      const from = 8 * block * dataBytes;
      if (mend(bytes)) setSoftBytes(data.subarray(from), bytes.subarray(0, dataBytes));
      else data.set(heard.subarray(0, 8 * dataBytes), from);
    }
    return data.subarray(0, 8 * length);
  },
});
