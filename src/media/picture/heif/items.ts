// What a HEIF file (ISO/IEC 23008-12) says of its primary picture, and sharp does not report.
import type { Cicp } from '../cicp.ts';
import { Damage } from '../pixels.ts';

export interface PrimaryItem {
  /** Of the picture or its tiles: hvc1, av01 or another. */
  readonly codec: string;
  readonly cicp?: Cicp;
  readonly premultiplied: boolean;
}

/** A version and flags, with which many boxes begin. */
const FULL_BOX_BYTES = 4;
const NOTHING = Buffer.alloc(0);

function* boxesOf(bytes: Buffer): Generator<readonly [type: string, body: Buffer]> {
  for (let at = 0; at + 8 <= bytes.length; ) {
    const stated = bytes.readUInt32BE(at);
    const size = stated === 1 ? Number(bytes.readBigUInt64BE(at + 8)) : stated || bytes.length - at;
    if (size < 8) return;
    yield [bytes.toString('latin1', at + 4, at + 8), bytes.subarray(at + (stated === 1 ? 16 : 8), at + size)];
    at += size;
  }
}

export function boxIn(bytes: Buffer, wanted: string): Buffer | undefined {
  for (const [type, body] of boxesOf(bytes)) if (type === wanted) return body;
  return undefined;
}

/** From version 1 on, most boxes give items four bytes in place of two. */
const idBytesOf = (box: Buffer): number => (box[0] ? 4 : 2);

/** The first item to which `id` has a reference of this type. */
function referenceFrom(meta: Buffer, id: number, wanted: string): number | undefined {
  const references = boxIn(meta, 'iref') ?? NOTHING;
  const size = idBytesOf(references);
  for (const [type, body] of boxesOf(references.subarray(FULL_BOX_BYTES)))
    if (type === wanted && body.readUIntBE(0, size) === id) return body.readUIntBE(size + 2, size);
  return undefined;
}

function typeOf(meta: Buffer, id: number): string {
  const list = boxIn(meta, 'iinf') ?? NOTHING;
  for (const [, entry] of boxesOf(list.subarray(FULL_BOX_BYTES + idBytesOf(list)))) {
    const size = entry[0] > 2 ? 4 : 2;
    const typeAt = FULL_BOX_BYTES + size + 2;
    if (entry.readUIntBE(FULL_BOX_BYTES, size) === id) return entry.toString('latin1', typeAt, typeAt + 4);
  }
  throw new Damage('its primary picture is missing');
}

/** An item's properties, by their places in the list of all, from 1. */
function placesOf(associations: Buffer, id: number): number[] {
  const idBytes = idBytesOf(associations);
  const placeBytes = associations[3] & 1 ? 2 : 1;
  for (let at = FULL_BOX_BYTES + 4; at + idBytes < associations.length; ) {
    const length = associations[at + idBytes];
    const first = at + idBytes + 1;
    // The top bit says whether the property is essential.
    const placeAt = (index: number): number =>
      associations.readUIntBE(first + index * placeBytes, placeBytes) % 2 ** (8 * placeBytes - 1);
    if (associations.readUIntBE(at, idBytes) === id) return Array.from({ length }, (_, index) => placeAt(index));
    at = first + length * placeBytes;
  }
  return [];
}

function cicpOf(meta: Buffer, id: number): Cicp | undefined {
  const properties = boxIn(meta, 'iprp') ?? NOTHING;
  const places = placesOf(boxIn(properties, 'ipma') ?? NOTHING, id);
  let place = 0;
  for (const [type, body] of boxesOf(boxIn(properties, 'ipco') ?? NOTHING)) {
    if (places.includes(++place) && type === 'colr' && body.toString('latin1', 0, 4) === 'nclx')
      return { primaries: body.readUInt16BE(4), transfer: body.readUInt16BE(6) };
  }
  return undefined;
}

export function primaryItem(file: Buffer): PrimaryItem | undefined {
  const meta = boxIn(file, 'meta')?.subarray(FULL_BOX_BYTES) ?? NOTHING;
  const primary = boxIn(meta, 'pitm');
  if (!primary) return undefined;
  const id = primary.readUIntBE(FULL_BOX_BYTES, idBytesOf(primary));
  // A phone's picture is a grid of tiles, and that may be the base of a picture with a gain map.
  const base = referenceFrom(meta, id, 'dimg') ?? id;
  const tile = referenceFrom(meta, base, 'dimg') ?? base;
  return {
    codec: typeOf(meta, tile),
    cicp: cicpOf(meta, id) ?? cicpOf(meta, tile),
    premultiplied: referenceFrom(meta, id, 'prem') !== undefined,
  };
}
