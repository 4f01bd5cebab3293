import fc from 'fast-check';
import { expect, test } from 'vitest';
import { harden, splitBits } from '../../src/modem/coding/bits.ts';
import { CHECKS } from '../../src/modem/coding/checks.ts';
import { CODES } from '../../src/modem/coding/codes.ts';
import { pack, packedLength, unpack } from '../../src/modem/coding/packet.ts';
import { randomBytes } from '../support/modem-signal.ts';

const softOf = (bytes, strength = 24) => Int8Array.from(splitBits(bytes, 1), (bit) => (bit ? strength : -strength));
const codeName = fc.constantFrom(...Object.keys(CODES));

test('any check and any two codes give the data back', () => {
  const coding = fc.record({ check: fc.constantFrom(...Object.keys(CHECKS)), inner: codeName, outer: codeName });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 500 }), coding, (length, how) => {
      const data = randomBytes(length, length);
      const packed = pack(data, how);
      expect(packed.length).toBe(packedLength(length, how));
      expect(data.equals(unpack(softOf(packed), length, how))).toBe(true);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test.each(Object.keys(CODES).filter((name) => name !== 'none'))('%s mends any one wrong bit', (name) => {
  const data = randomBytes(11);
  const clean = softOf(CODES[name].encode(data));
  for (let bit = 0; bit < clean.length; bit++) {
    expect(data.equals(harden(CODES[name].decode(clean.with(bit, -clean[bit]), data.length))), `bit ${bit}`).toBe(true);
  }
});

test('rs8 mends sixteen wrong bytes, and hands on what it heard when there are more', () => {
  const data = randomBytes(223);
  const damaged = (count) =>
    CODES.rs8.encode(data).map((byte, at) => (at % 13 === 0 && at < 13 * count ? byte ^ (1 + at) : byte));
  expect(data.equals(harden(CODES.rs8.decode(softOf(damaged(16)), 223)))).toBe(true);
  expect(CODES.rs8.decode(softOf(damaged(17)), 223)).toEqual(softOf(damaged(17).subarray(0, 223)));
});

test.each(['h128', 'g2412', 'v27', 'v29'])('%s mends more doubtful bits than it could sure ones', (name) => {
  const data = randomBytes(12);
  const wrong = { h128: 2, g2412: 6, v27: 8, v29: 8 }[name];
  const decoded = (strength) => {
    const soft = softOf(CODES[name].encode(data)).map((value, bit) =>
      bit < wrong ? -Math.sign(value) * strength : value,
    );
    return data.equals(harden(CODES[name].decode(soft, data.length)));
  };
  expect([decoded(2), decoded(24)]).toEqual([true, false]);
});
