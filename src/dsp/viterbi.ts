import { threadKernel } from './kernel.ts';

interface ViterbiKernel {
  viterbiForward(soft: number, steps: number, states: number, signs: number, metrics: number, decisions: number): void;
  viterbiBack(decisions: number, steps: number, states: number, out: number, sure: number): void;
}

const LANES = 8;

/** Decodes a convolutional code of rate 1/2 that starts and ends in state 0. */
export class Viterbi {
  readonly #states: number;
  readonly #signs: Int16Array;

  /** `outputs` gives the two bits sent for each value of the register, the first in the higher place. */
  constructor(outputs: Uint8Array) {
    this.#states = outputs.length / 2;
    this.#signs = new Int16Array(this.#states);
    for (let state = 0; state < this.#states / 2; state++) {
      const at = 2 * state - (state % LANES);
      this.#signs[at] = outputs[2 * state] & 2 ? 1 : -1;
      this.#signs[at + LANES] = outputs[2 * state] & 1 ? 1 : -1;
    }
  }

  /** From two soft values a step, positive for 1, to the likeliest bit of each step as `sure` or its negative. */
  decode(soft: Int8Array, sure: number): Int8Array {
    const kernel = threadKernel();
    const { viterbiForward, viterbiBack } = kernel.functions<ViterbiKernel>();
    const steps = soft.length / 2;
    const states = this.#states;
    return kernel.scoped(() => {
      const decisions = kernel.alloc((steps * states) / 8);
      const out = kernel.alloc(steps);
      viterbiForward(kernel.put(soft), steps, states, kernel.put(this.#signs), kernel.alloc(4 * states), decisions);
      viterbiBack(decisions, steps, states, out, sure);
      return new Int8Array(kernel.buffer, out, steps).slice();
    });
  }
}
