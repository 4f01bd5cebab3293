import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { totalMs } from '../../src/sstv/mode.ts';
import { durationMs, MODES, modeById } from '../../src/sstv/modes.ts';
import { fskIdTones, headerTones, voxTones } from '../../src/sstv/signalling.ts';

const published = readFileSync(new URL('fixtures/modes.txt', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(' '));

test('the table has the 59 published modes, and no alias twice', () => {
  expect(MODES.map(({ id }) => id)).toEqual(published.map(([id]) => id));
  const aliases = MODES.flatMap((mode) => mode.aliases);
  expect(new Set(aliases).size).toBe(aliases.length);
});

test.each(published)('%s has its size, length, code and aliases', (id, width, height, ms, wire, aliases) => {
  const mode = modeById(id);
  expect([mode.width, mode.height]).toEqual([Number(width), Number(height)]);
  expect(durationMs(mode)).toBeCloseTo(Number(ms), 2);
  expect(mode.vis?.wire ?? 'none').toBe(wire === 'none' ? wire : Number(wire));
  expect(mode.aliases).toEqual(expect.arrayContaining(aliases.split(',')));
});

test('each kind of header has its tones', () => {
  const pitches = (id) => headerTones(modeById(id).vis).map(({ hz }) => hz);
  expect(pitches('martin1')).toEqual([1900, 1200, 1900, 1200, 1300, 1300, 1100, 1100, 1300, 1100, 1300, 1100, 1200]);
  expect(
    pitches('mp73')
      .slice(4, -1)
      .map((hz) => Number(hz === 1100))
      .join(''),
  ).toBe('1100010010100100');
  expect(
    pitches('mp73n')
      .slice(3)
      .map((hz) => Number(hz === 1900))
      .join(''),
  ).toBe('101101101010010000111010');
  expect(['martin1', 'mp73', 'mp73n', 'fax480'].map((id) => totalMs(headerTones(modeById(id).vis)))).toEqual([
    910, 1150, 950, 0,
  ]);
});

test('an FSK ID is upper case, and carries its checksum', () => {
  const tones = fskIdTones('n0call', modeById('pd90').band);
  const bits = tones.slice(3, -1).map(({ hz }) => Number(hz === 1900));
  const symbols = Array.from({ length: bits.length / 6 }, (_, index) =>
    Number.parseInt(
      bits
        .slice(index * 6, index * 6 + 6)
        .reverse()
        .join(''),
      2,
    ),
  );
  expect(symbols).toEqual([0x2a, 0x2e, 0x10, 0x23, 0x21, 0x2c, 0x2c, 0x01, 0x3c]);
  expect(totalMs(tones)).toBe(1710);
});

test('narrow modes keep their VOX tones and ID inside their band', () => {
  const { band } = modeById('mc110n');
  expect(Math.min(...[...voxTones(band), ...fskIdTones('K1A', band)].map(({ hz }) => hz))).toBe(1900);
});
