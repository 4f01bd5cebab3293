/** A Buffer over the same memory. Threads hand back plain Uint8Arrays, which lack its readers and its fast copy. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
