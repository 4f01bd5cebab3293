// V8's own serialization, with typed arrays kept out of it so that they need not be copied.
import { Deserializer, Serializer } from 'node:v8';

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

export type Numbers = InstanceType<(typeof ARRAY_TYPES)[number]>;

/** Where an array's bytes are kept: one of a list of buffers, and an offset in it. */
export type Place = readonly [buffer: number, offset: number];

/** Writes each array as its type and its place. Node calls the hook by its underscored name. */
class Packer extends Serializer {
  readonly #placeOf: (array: Numbers) => Place;

  constructor(placeOf: (array: Numbers) => Place) {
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
  readonly #buffers: readonly ArrayBufferLike[];

  constructor(bytes: Uint8Array, buffers: readonly ArrayBufferLike[]) {
    super(bytes);
    this.#buffers = buffers;
  }

  _readHostObject(): Numbers {
    const [type, buffer, offset, length] = Array.from({ length: 4 }, () => this.readDouble());
    return new ARRAY_TYPES[type](this.#buffers[buffer] as ArrayBuffer, offset, length);
  }
}

export const bytesOfArray = ({ buffer, byteOffset, byteLength }: Numbers): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export function serialize(value: unknown, placeOf: (array: Numbers) => Place): Uint8Array {
  const packer = new Packer(placeOf);
  packer.writeHeader();
  packer.writeValue(value);
  return packer.releaseBuffer();
}

export function deserialize<Value>(bytes: Uint8Array, buffers: readonly ArrayBufferLike[]): Value {
  const unpacker = new Unpacker(bytes, buffers);
  unpacker.readHeader();
  return unpacker.readValue();
}
