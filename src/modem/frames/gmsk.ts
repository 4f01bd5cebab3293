// Each bit turns the phase by a quarter cycle, forward for a 1, smoothly and over two samples.
import type { Iq } from '../../dsp/iq.ts';
import { onCircle, phaseOf } from '../../dsp/passband.ts';
import { splitBits } from '../coding/bits.ts';
import { bitsOfSequence } from '../sequences.ts';
import { type Modulator, soften } from './modulator.ts';

export const GMSK_PREAMBLE = bitsOfSequence({ width: 6, mask: 0x36, start: 0x20 });

/** Any bits will do. They let the payload's last out of the filter. */
const TAIL = [0, 1, 0, 1, 0];

/** Radians a sample: a bit through a Gaussian filter whose bandwidth is half the bit rate. */
export const GMSK_PULSE = [0, 0, 0, 0.000063, 0.023247, 0.392636, 0.738904, 0.392636, 0.023247, 0.000063, 0, 0, 0];

const PHASE_STEPS = Int32Array.from(GMSK_PULSE, (radians) => phaseOf(radians / (2 * Math.PI)));

export function gmskSignal(bits: Uint8Array): Iq {
  const phases = new Int32Array(2 * bits.length + PHASE_STEPS.length);
  for (let bit = 0; bit < bits.length; bit++) {
    const sign = 2 * bits[bit] - 1;
    for (let tap = 0, at = 2 * bit; tap < PHASE_STEPS.length; tap++, at++) {
      phases[at] = (phases[at] + Math.imul(sign, PHASE_STEPS[tap])) | 0;
    }
  }
  for (let at = 1; at < phases.length; at++) phases[at] = (phases[at] + phases[at - 1]) | 0;
  const signal = onCircle(phases.subarray(0, 2 * bits.length));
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
