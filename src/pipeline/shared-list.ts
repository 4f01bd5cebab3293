// Keeps any number of plain values in a few blocks of shared memory, so that passing them between threads costs the
// same however many there are. A thread unpacks only the one that it needs.
import { MEGABYTE } from '../core/limits.ts';
import { bytesOfArray, deserialize, type Numbers, type Place, serialize } from '../core/serialize.ts';
import { sharedBytes } from '../core/task.ts';

export interface SharedList<Value> {
  /** The first holds the values and the arrays that were copied. The others are large arrays' own memory. */
  readonly buffers: readonly ArrayBufferLike[];
  /** Where each value starts in the first buffer, and where the last ends. */
  readonly offsets: Float64Array;
  /** Never set: it carries the type. */
  readonly of?: Value;
}

/** So many arrays of at least this size are referred to where they lie. */
const IN_PLACE = { count: 8, bytes: MEGABYTE };

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** An array that several values share is stored once. */
export function shareList<Value>(values: readonly Value[]): SharedList<Value> {
  const inPlace: ArrayBufferLike[] = [];
  const copied = new Map<Numbers, number>();
  let size = 0;
  const placeOf = (array: Numbers): Place => {
    const { buffer, byteLength, byteOffset } = array;
    const large = buffer instanceof SharedArrayBuffer && byteLength >= IN_PLACE.bytes;
    if (large && !inPlace.includes(buffer) && inPlace.length < IN_PLACE.count) inPlace.push(buffer);
    if (inPlace.includes(buffer)) return [1 + inPlace.indexOf(buffer), byteOffset];
    const offset = copied.get(array) ?? size;
    if (!copied.has(array)) size += aligned(byteLength);
    copied.set(array, offset);
    return [0, offset];
  };
  const packed = values.map((value) => serialize(value, placeOf));

  const offsets = new Float64Array(new SharedArrayBuffer(8 * (values.length + 1))).fill(size);
  for (const [index, { length }] of packed.entries()) offsets[index + 1] = offsets[index] + length;
  const store = sharedBytes(offsets[values.length]);
  for (const [array, offset] of copied) store.set(bytesOfArray(array), offset);
  for (const [index, bytes] of packed.entries()) store.set(bytes, offsets[index]);
  return { buffers: [store.buffer, ...inPlace], offsets };
}

/** The memory that was taken for it. */
export const listBytes = ({ buffers }: SharedList<unknown>): number => buffers[0].byteLength;

export const itemOf = <Value>({ buffers, offsets }: SharedList<Value>, index: number): Value =>
  deserialize(new Uint8Array(buffers[0], offsets[index], offsets[index + 1] - offsets[index]), buffers);

export function* itemsOf<Value>(list: SharedList<Value>): Generator<Value> {
  for (let index = 0; index + 1 < list.offsets.length; index++) yield itemOf(list, index);
}
