// HarfBuzz frees a font only once a full collection has taken its wrapper, and the collector cannot see HarfBuzz's
// memory. So after every so many bytes, a wrapper is given a buffer that the collector does see.

const BYTES_BETWEEN_COLLECTIONS = 8 * 2 ** 20;
/** Past the growth at which V8 collects, and so large that it is mapped: never written to, it takes no memory. */
const PRESSURE_BYTES = 128 * 2 ** 20;

const pressure = new WeakMap<object, ArrayBuffer>();
let unseenBytes = 0;

/** Notes that a wrapper stands for so many bytes of HarfBuzz's memory. */
export function addMemoryPressure(wrapper: object, bytes: number): void {
  unseenBytes += bytes;
  if (unseenBytes < BYTES_BETWEEN_COLLECTIONS) return;
  unseenBytes = 0;
  pressure.set(wrapper, new ArrayBuffer(PRESSURE_BYTES));
}
