import type { Kernel } from '../../../dsp/kernel.ts';

interface RiceKernel {
  writeRice(out: number, usedBits: number, values: number, count: number, parameter: number): number;
}

/** Writes bits, most significant first, into a kernel's memory. Use it inside the scope in which it was made. */
export class BitWriter {
  readonly #kernel: Kernel;
  readonly #address: number;
  #bits = 0;

  /** `mostBytes` is known to be enough. */
  constructor(kernel: Kernel, mostBytes: number) {
    this.#kernel = kernel;
    this.#address = kernel.alloc(mostBytes);
    kernel.u8(this.#address, mostBytes).fill(0);
  }

  /** The whole bytes so far, until the kernel next allocates. */
  get bytes(): Uint8Array {
    return this.#kernel.u8(this.#address, this.#bits >> 3);
  }

  /** The low bits of each value, 32 at the most. */
  writeAll(values: Iterable<number>, bits: number): void {
    const memory = new Uint8Array(this.#kernel.buffer, this.#address);
    for (const value of values) {
      for (let left = bits; left > 0; ) {
        const room = 8 - (this.#bits & 7);
        const taken = Math.min(room, left);
        left -= taken;
        memory[this.#bits >> 3] |= ((value >> left) & ((1 << taken) - 1)) << (room - taken);
        this.#bits += taken;
      }
    }
  }

  write(value: number, bits: number): void {
    this.writeAll([value], bits);
  }

  /** So many unsigned values, which lie in the kernel. */
  writeRice(values: number, count: number, parameter: number): void {
    this.#bits = this.#kernel.functions<RiceKernel>().writeRice(this.#address, this.#bits, values, count, parameter);
  }

  padToByte(): void {
    this.#bits += -this.#bits & 7;
  }
}
