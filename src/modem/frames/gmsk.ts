// Each bit turns the phase by a quarter cycle, forward for a 1, smoothly and over two samples.
import type { Iq } from '../../dsp/iq.ts';
import { onCircle, phaseOf } from '../../dsp/passband.ts';
import { splitBits } from '../coding/bits.ts';
import { once } from '../memoize.ts';
import { bitsOfSequence } from '../sequences.ts';
import { type Modulator, soften } from './modulator.ts';

export const GMSK_PREAMBLE = bitsOfSequence({ width: 6, mask: 0x36, start: 0x20 });

/** Any bits will do. They let the payload's last out of the filter. */
const TAIL = [0, 1, 0, 1, 0];

/** Radians a sample: a bit through a Gaussian filter whose bandwidth is half the bit rate. */
export const GMSK_PULSE = [0, 0, 0, 0.000063, 0.023247, 0.392636, 0.738904, 0.392636, 0.023247, 0.000063, 0, 0, 0];

/** The pulse is spent within this many bits. */
const MEMORY_BITS = 5;

/** The phase steps of a bit's two samples, by the last bits in base 3: 0 for none yet, 1 for a 0 and 2 for a 1. */
const stepTables = once(() =>
  [0, 1].map((sample) =>
    Int32Array.from({ length: 3 ** MEMORY_BITS }, (_, recent) => {
      let radians = 0;
      for (let age = 0; age < MEMORY_BITS; age++)
        radians += [0, -1, 1][Math.floor(recent / 3 ** age) % 3] * GMSK_PULSE[2 * age + sample];
      return phaseOf(radians / (2 * Math.PI));
    }),
  ),
);

export function gmskSignal(bits: Uint8Array): Iq {
  const phases = new Int32Array(2 * bits.length);
  const [even, odd] = stepTables();
  for (let bit = 0, recent = 0, phase = 0; bit < bits.length; bit++) {
    recent = (3 * recent + 1 + bits[bit]) % 3 ** MEMORY_BITS;
    phase = (phase + even[recent]) | 0;
    phases[2 * bit] = phase;
    phase = (phase + odd[recent]) | 0;
    phases[2 * bit + 1] = phase;
  }
  const signal = onCircle(phases);
  soften(signal, 0, 6, 12, 0);
  return signal;
}

const bitCount = (headerBytes: number, payloadBytes: number): number =>
  GMSK_PREAMBLE.length + 8 * (headerBytes + payloadBytes) + TAIL.length;

export const GMSK: Modulator = {
  band: [-0.26, 0.26],
  frameLength: (header, payload) => 2 * bitCount(header.length, payload.length),
  modulate(header, payload) {
    const bits = new Uint8Array(bitCount(header.bytes.length, payload.bytes.length));
    bits.set(GMSK_PREAMBLE);
    bits.set(splitBits(Buffer.concat([header.bytes, payload.bytes]), 1), GMSK_PREAMBLE.length);
    bits.set(TAIL, bits.length - TAIL.length);
    const signal = gmskSignal(bits);
    soften(signal, signal.re.length - 4, 4, 12, 6);
    return signal;
  },
};
