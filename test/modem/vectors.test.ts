import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { splitBits } from '../../src/modem/coding/bits.ts';
import { CHECKS, withCheck } from '../../src/modem/coding/checks.ts';
import { CODES } from '../../src/modem/coding/codes.ts';
import { interleave } from '../../src/modem/coding/interleaver.ts';
import { pack, whiten } from '../../src/modem/coding/packet.ts';
import { GENERATOR } from '../../src/modem/coding/reed-solomon.ts';
import { constellation } from '../../src/modem/constellations.ts';
import { fskValues } from '../../src/modem/frames/fsk.ts';
import { GMSK_PREAMBLE, GMSK_PULSE } from '../../src/modem/frames/gmsk.ts';
import { OfdmLayout } from '../../src/modem/frames/ofdm-layout.ts';
import { CHIPS, PREAMBLE_SYMBOLS, SYMBOL_PULSE } from '../../src/modem/frames/single-carrier.ts';
import { modulateFrame } from '../../src/modem/framing.ts';
import { headerBytes, packHeader } from '../../src/modem/header.ts';
import { DEFAULT_FSK_PREAMBLE } from '../../src/modem/profile.ts';
import { PROFILES } from '../../src/modem/profiles.ts';
import { PULSES, tapsOf } from '../../src/modem/pulses.ts';
import { bitsOfSequence, standardSequence } from '../../src/modem/sequences.ts';
import { sent } from '../support/modem-signal.ts';

const vectors = JSON.parse(readFileSync(new URL('fixtures/vectors.json', import.meta.url), 'utf8'));
const HELLO = Buffer.from('Hello');

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const bytesOf = (text) => Buffer.from(text, 'hex');
const signs = (values) => Array.from(values, (value: number) => '-0+'[Math.sign(value) + 1]).join('');
const pairs = ({ re, im }) => Array.from(re, (part, at) => [part, im[at]]);

function expectNear(actual, expected, tolerance = 1e-4) {
  const ours = [...actual].flat();
  expect(Math.max(...expected.flat().map((value, at) => Math.abs(value - ours[at])))).toBeLessThan(tolerance);
}

function stagesOf(input, coding) {
  const checked = withCheck(input, CHECKS[coding.check]);
  const stages = { input: hex(input), with_check: hex(checked), whitened: hex(whiten(checked)) };
  let bytes = checked;
  for (const stage of ['inner', 'outer'].filter((name) => coding[name] !== 'none')) {
    bytes = CODES[coding[stage]].encode(bytes);
    Object.assign(stages, { [`${stage}_coded`]: hex(bytes), [`${stage}_interleaved`]: hex(interleave(bytes)) });
  }
  return stages;
}

test('checks, whitening, interleaving and codes', () => {
  for (const { check, input, value } of vectors.checks)
    expect(hex(withCheck(bytesOf(input), CHECKS[check]))).toBe(input + value);
  expect(hex(whiten(bytesOf(vectors.whitening.input)))).toBe(vectors.whitening.output);
  for (const { input, output } of vectors.interleaver) {
    expect(hex(interleave(bytesOf(input)))).toBe(output);
  }
  for (const { code, input, output } of vectors.codes)
    expect(hex(CODES[code].encode(bytesOf(input))), code).toBe(output);
  expect(hex(GENERATOR)).toBe(vectors.rs8_generator_highest_power_first);
});

test('sequences, pulses and constellations', () => {
  const { gmsk_preamble, fsk_default_preamble, spread_chip_bits, ...standard } = vectors.sequences;
  expect(GMSK_PREAMBLE.join('')).toBe(gmsk_preamble);
  expect(bitsOfSequence(DEFAULT_FSK_PREAMBLE).join('')).toBe(fsk_default_preamble);
  expect(
    pairs(CHIPS)
      .flat()
      .map((part) => Number(part > 0))
      .join(''),
  ).toBe(spread_chip_bits);
  for (const [name, bits] of Object.entries<string>(standard)) {
    expect(bitsOfSequence(standardSequence(Number(name[2])), bits.length).join('')).toBe(bits);
  }
  expectNear(GMSK_PULSE, vectors.gmsk_pulse);
  expectNear(tapsOf(SYMBOL_PULSE, { interpolation: 2, delay: 7, excess: 0.25 }), vectors.flex_taps);
  for (const [name, points] of Object.entries(vectors.constellations)) {
    expectNear(
      pairs(constellation(name.replace('_some', '')).map(Object.keys(points).map(Number))),
      Object.values(points),
    );
  }
});

describe.each(PROFILES)('$id', (profile) => {
  const expected = vectors.frames[profile.id];
  const plainHeader = headerBytes(profile.frame.kind, HELLO.length, profile.payload);
  const header = { bytes: packHeader(profile, plainHeader), symbols: profile.header.symbols };
  const payload = { bytes: pack(HELLO, profile.payload), symbols: profile.payload.symbols };

  test('bytes and symbols', () => {
    const { frame } = profile;
    expect(frame.kind).toBe(expected.kind);
    expect({ ...stagesOf(plainHeader, profile.header), on_air: hex(header.bytes) }).toEqual(expected.header);
    expect({ ...stagesOf(HELLO, profile.payload), on_air: hex(payload.bytes) }).toEqual(expected.payload);
    if (frame.kind === 'fsk') {
      expect(bitsOfSequence(frame.preamble).join('')).toBe(expected.preamble_values);
      expect([[...fskValues(header)], [...fskValues(payload)]]).toEqual([
        expected.header_values,
        expected.payload_values,
      ]);
    } else if (frame.kind === 'ofdm') {
      const layout = new OfdmLayout(frame);
      const points = constellation(payload.symbols);
      const values = splitBits(payload.bytes, points.bits);
      expect([signs(layout.short), signs(layout.long)]).toEqual([expected.short_bins, expected.long_bins]);
      expect(
        [header, payload].map(({ bytes, symbols }) => layout.blocksFor({ length: bytes.length, symbols })),
      ).toEqual([expected.header_blocks, expected.payload_blocks]);
      expect(signs(layout.pilots.map((_, pilot) => layout.pilotSign(expected.header_blocks, pilot)))).toBe(
        expected.first_payload_block_pilots,
      );
      expectNear(values, expected.first_payload_values);
      expectNear(pairs(points.map(values)), expected.first_payload_points);
    } else if (frame.kind !== 'gmsk') {
      expectNear(pairs(PREAMBLE_SYMBOLS), expected.symbols_0_to_3);
    }
  });

  test('baseband, taps and audio', () => {
    const baseband = modulateFrame(profile, HELLO);
    expect(baseband.re.length).toBe(expected.baseband_length);
    expectNear(pairs(baseband), expected.baseband_first_24);

    const taps = tapsOf(PULSES[profile.pulse.name](profile.pulse), profile.pulse);
    expect(taps.length).toBe(expected.taps.count);
    expectNear([taps.at(-1), ...taps.subarray(taps.length >> 1)], [expected.taps.last, ...expected.taps.from_centre]);

    const audio = sent(profile, [HELLO]);
    const { length, offset, samples } = expected.audio;
    expect(audio.length).toBe(length);
    expectNear(audio.subarray(offset, offset + samples.length), samples, 0.01 * profile.gain);
  });
});
