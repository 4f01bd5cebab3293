import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fillIn, variablesOf } from '../../../src/operations/sstv/variables.ts';

const filled = (text, vars = {}) =>
  fillIn(text, variablesOf(vars, 'PD 90', new Date('2026-12-23T23:05:59-02:00')), '/t');

test('the date and the time are UTC, unless vars has them', () => {
  expect(filled('{date} {time} {mode}')).toBe('2026-12-24 01:05 PD 90');
  expect(filled('{date} {time} {rsv}', { time: 'noon', rsv: 595 })).toBe('2026-12-24 noon 595');
});

test('a value is never expanded, and a doubled brace is one', () => {
  const text = fc.string({ unit: fc.constantFrom(...'{}$&1a') });
  fc.assert(
    fc.property(text, (value) => filled(`{a}${value.replaceAll('{', '{{')}`, { a: value }) === value + value),
    { seed: 1 },
  );
});

test.each([
  ['{rst}', /"{rst}" has no value/],
  ['{Call}', /Did you mean {call}/],
  ['{constructor}', /no value/],
  ['{call', /not closed/],
  ['{call}'.repeat(3), /too long/],
])('%s is refused', (text, cause) => {
  expect(() => filled(text, { call: 'K'.repeat(900) })).toThrow(cause);
});
