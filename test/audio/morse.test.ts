import { expect, test } from 'vitest';
import { morseElements, morseMs } from '../../src/audio/morse.ts';

const GAPS = { 0: '', 1: '', 3: ' ', 7: ' / ' };
const written = (text) =>
  [...morseElements(text)].map(({ gapDots, dots }) => GAPS[gapDots] + (dots === 1 ? '.' : '-')).join('');

test.each([
  ['CQ de N0/p?', '-.-. --.- / -.. . / -. ----- -..-. .--. ..--..'],
  ['  a \n\t b ', '.- / -...'],
  ['73 <SK> <ar>', '--... ...-- / ...-.- / .-.-.'],
  ['<SOS>', '...---...'],
  ['e\u0301', '..-..'],
  ['it’s “a” – b', '.. - .----. ... / .-..-. .- .-..-. / -....- / -...'],
])('%j is keyed as %s', (text, code) => {
  expect(written(text)).toBe(code);
});

test('PARIS is 50 dots with the gap after it', () => {
  expect(morseMs('PARIS', 20)).toBe(43 * 60);
});

test.each([
  ['50%', '"%" (U+0025)'],
  ['<SK', '"<" (U+003C)'],
  ['hi 😀', 'U+1F600'],
])('%j is refused by naming %s', (text, name) => {
  expect(() => written(text)).toThrow(name);
});
