import { readFileSync } from 'node:fs';
import { copyBytes } from '../core/bytes.ts';

const PAGE_BYTES = 65536;
/** V8 takes each growth for a whole new array, and collects garbage. Pages that are not touched cost nothing. */
const SPARE_PAGES = 32;
const ALIGN_BYTES = 64;

let compiled: WebAssembly.Module | undefined;
let ofThisThread: Kernel | undefined;

/**
 * An instance of the SIMD kernel, with a stack of memory to hand it data in.
 * Growing the memory detaches typed arrays over it, so allocate first and take views afterwards.
 */
export class Kernel {
  readonly #exports: WebAssembly.Exports;
  readonly #memory: WebAssembly.Memory;
  #top: number;
  #buffer: ArrayBuffer;

  /** A private instance, for state that outlives a call. All else uses `threadKernel()`. */
  constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(new URL('../../dist/kernel.wasm', import.meta.url)));
    this.#exports = new WebAssembly.Instance(compiled).exports;
    this.#memory = this.#exports.memory as WebAssembly.Memory;
    this.#buffer = this.#memory.buffer;
    this.#top = this.#buffer.byteLength;
  }

  /** The exports of a file in `kernels/`, under the interface that its caller declares. */
  functions<Functions>(): Functions {
    return this.#exports as Functions;
  }

  /** The address of so many bytes, aligned and not cleared. A vector may overrun their end. */
  alloc(bytes: number): number {
    const address = this.#top;
    const top = address + Math.ceil(bytes / ALIGN_BYTES + 1) * ALIGN_BYTES;
    if (top > this.#buffer.byteLength) {
      this.#memory.grow(Math.ceil((top - this.#buffer.byteLength) / PAGE_BYTES) + SPARE_PAGES);
      this.#buffer = this.#memory.buffer;
    }
    this.#top = top;
    return address;
  }

  /** Frees what `work` allocates when it returns. `work` must not be async. */
  scoped<Result>(work: () => Result): Result {
    const top = this.#top;
    try {
      return work();
    } finally {
      this.#top = top;
    }
  }

  /** Allocates a copy of an array that lies outside the kernel, and returns its address. */
  put(array: ArrayBufferView): number {
    const address = this.alloc(array.byteLength);
    copyBytes(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), this.u8(address, array.byteLength));
    return address;
  }

  /** Allocates again what an ended scope left at `address`, so that the next step can read it in place. */
  keep(address: number, bytes: number): number {
    this.alloc(Math.max(0, address + bytes - this.#top));
    return address;
  }

  get buffer(): ArrayBuffer {
    return this.#buffer;
  }

  u8(address: number, length: number): Uint8Array {
    return new Uint8Array(this.#buffer, address, length);
  }

  f32(address: number, length: number): Float32Array {
    return new Float32Array(this.#buffer, address, length);
  }
}

/** The instance that this thread's stateless work shares. Allocate in it only inside `scoped`. */
export function threadKernel(): Kernel {
  ofThisThread ??= new Kernel();
  return ofThisThread;
}
