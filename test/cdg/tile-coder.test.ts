import fc from 'fast-check';
import { expect, test } from 'vitest';
import { memoryPreset, tilePacket } from '../../src/cdg/packet.ts';
import { Screen } from '../../src/cdg/screen.ts';
import { codeTile, tileCost } from '../../src/cdg/tile-coder.ts';
import { parityHolds } from '../support/cdg.ts';

const CELL = { row: 2, col: 3 };
const tileOf = (...indices) => Uint8Array.from({ length: 72 }, (_, at) => indices[at % indices.length]);
const anyTile = fc
  .uniqueArray(fc.nat(15), { minLength: 1, maxLength: 7 })
  .chain((indices) => fc.array(fc.constantFrom(...indices), { minLength: 72, maxLength: 72 }))
  .map((pixels) => Uint8Array.from(pixels));

test('packets carry the parity that a pressed disc has', () => {
  const hex = (packet) => Buffer.from(packet).toString('hex');
  expect(hex(memoryPreset(5, 3))).toBe('09013c3405030000000000000000000000000000341b0821');
  expect(hex(tilePacket(CELL, [1, 2], [...Array(12).keys()]))).toBe('0906353a01020304000102030405060708090a0b3d3f1b1d');
});

test('any tile is reached from any other, in the packets foretold', () => {
  const screen = new Screen();
  const reaches = (wanted) => {
    const cost = tileCost(screen.tile(CELL), wanted);
    const packets = codeTile(CELL, screen.tile(CELL), wanted);
    for (const packet of packets) screen.apply(packet);
    expect(screen.tile(CELL)).toEqual(wanted);
    expect(packets).toHaveLength(cost);
    expect(packets.every(parityHolds)).toBe(true);
  };
  fc.assert(fc.property(anyTile, reaches), { seed: 1, numRuns: 100 });
});

test.each([
  ['nothing when it is there already', tileOf(1, 2, 4), tileOf(1, 2, 4), 0],
  ['one for two colours', tileOf(1, 2, 4), tileOf(7, 9), 1],
  ['two for four colours that XOR closes', tileOf(0), tileOf(1, 2, 4, 7), 2],
  ['three for four that it does not', tileOf(0), tileOf(1, 2, 4, 8), 3],
  ['four for all sixteen', tileOf(0), tileOf(...Array(16).keys()), 4],
  ['one to flip part of a colourful tile', tileOf(1, 2, 4, 8), tileOf(1, 2, 4 ^ 3, 8 ^ 3), 1],
])('a tile costs %s', (_, shown, wanted, packets) => {
  expect(codeTile(CELL, shown, wanted)).toHaveLength(packets);
});
