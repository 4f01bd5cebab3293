// An ArrayBuffer costs more to make than a short block of samples does to process, so short arrays share one.

const SLAB_BYTES = 128 * 1024;

let slab = new ArrayBuffer(0);
let used = 0;

/** Zeros that nothing else refers to. They keep their whole slab alive, so copy those that are kept for long. */
export function zeroFloats(length: number): Float32Array {
  const bytes = 4 * length;
  if (bytes > SLAB_BYTES / 8) return new Float32Array(length);
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += bytes;
  return new Float32Array(slab, used - bytes, length);
}
