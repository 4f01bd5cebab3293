/** A Buffer over the same memory. Threads hand back plain Uint8Arrays, which lack its readers. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

const WORTH_FILLING_BYTES = 8192;

/** Copies to the start of `into`, which has room and does not overlap. */
export function copyBytes(from: Uint8Array, into: Uint8Array): void {
  // With shared memory, `set` and `copy` go a word at a time, or a byte if the alignments differ. `fill` is a memcpy.
  if (from.length < WORTH_FILLING_BYTES) into.set(from);
  else asBuffer(into).fill(from, 0, from.length);
}

/** A typed array, or a list of them, in memory that no thread shares. Blob, Response and FormData take no other. */
export type Unshared<Arrays> = Arrays extends readonly (infer Each)[]
  ? Unshared<Each>[] & Arrays
  : Arrays extends { slice(): infer Copy }
    ? Copy & Arrays
    : never;
