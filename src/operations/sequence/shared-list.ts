// Keeps any number of plain values in a few blocks of shared memory, so that passing them to a thread costs the same
// however many there are. A thread unpacks only the one that it needs.
import { Deserializer, Serializer } from 'node:v8';
import type { Context } from '../../core/context.ts';
import { sharedBytes } from '../../core/task.ts';

export interface SharedList {
  /** The first holds the values and the arrays that were copied. The others are large arrays' own memory. */
  readonly buffers: readonly ArrayBufferLike[];
  /** Where each value starts in the first buffer, and where the last ends. */
  readonly offsets: Float64Array;
}

const ARRAY_TYPES = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
];
type Numbers = InstanceType<(typeof ARRAY_TYPES)[number]>;

/** So many arrays of at least this size are referred to where they lie. */
const IN_PLACE = { count: 8, bytes: 2 ** 20 };

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** Writes each array as its type and its place. Node calls the hook by its underscored name. */
class Packer extends Serializer {
  readonly #placeOf: (array: Numbers) => readonly number[];

  constructor(placeOf: (array: Numbers) => readonly number[]) {
    super();
    this.#placeOf = placeOf;
    (
      this as unknown as { _setTreatArrayBufferViewsAsHostObjects(on: boolean): void }
    )._setTreatArrayBufferViewsAsHostObjects(true);
  }

  _writeHostObject(array: Numbers): void {
    const type = ARRAY_TYPES.findIndex((kind) => array instanceof kind);
    for (const field of [type, ...this.#placeOf(array), array.length]) this.writeDouble(field);
  }
}

class Unpacker extends Deserializer {
  readonly #buffers: SharedList['buffers'];

  constructor(bytes: Uint8Array, buffers: SharedList['buffers']) {
    super(bytes);
    this.#buffers = buffers;
  }

  _readHostObject(): Numbers {
    const [type, buffer, offset, length] = Array.from({ length: 4 }, () => this.readDouble());
    return new ARRAY_TYPES[type](this.#buffers[buffer] as ArrayBuffer, offset, length);
  }
}

/** An array that several values share is stored once. */
export function shareList(values: readonly unknown[], context: Context): SharedList {
  const inPlace: ArrayBufferLike[] = [];
  const copied = new Map<Numbers, number>();
  let size = 0;
  const placeOf = (array: Numbers): number[] => {
    const { buffer, byteLength, byteOffset } = array;
    const large = buffer instanceof SharedArrayBuffer && byteLength >= IN_PLACE.bytes;
    if (large && !inPlace.includes(buffer) && inPlace.length < IN_PLACE.count) inPlace.push(buffer);
    if (inPlace.includes(buffer)) return [1 + inPlace.indexOf(buffer), byteOffset];
    const offset = copied.get(array) ?? size;
    if (!copied.has(array)) size += aligned(byteLength);
    copied.set(array, offset);
    return [0, offset];
  };
  const packed = values.map((value) => {
    const packer = new Packer(placeOf);
    packer.writeHeader();
    packer.writeValue(value);
    return packer.releaseBuffer();
  });

  const offsets = new Float64Array(new SharedArrayBuffer(8 * (values.length + 1))).fill(size);
  for (const [index, { length }] of packed.entries()) offsets[index + 1] = offsets[index] + length;
  context.hold(offsets[values.length], 'The sequence');
  const store = sharedBytes(offsets[values.length]);
  for (const [{ buffer, byteOffset, byteLength }, offset] of copied)
    store.set(new Uint8Array(buffer, byteOffset, byteLength), offset);
  for (const [index, bytes] of packed.entries()) store.set(bytes, offsets[index]);
  return { buffers: [store.buffer, ...inPlace], offsets };
}

export function itemOf<Value>({ buffers, offsets }: SharedList, index: number): Value {
  const unpacker = new Unpacker(
    new Uint8Array(buffers[0], offsets[index], offsets[index + 1] - offsets[index]),
    buffers,
  );
  unpacker.readHeader();
  return unpacker.readValue();
}
