// A profile in Quiet's own JSON form. Every number is bounded, so that none can ask for unbounded time or memory.
import Type, { type Static } from 'typebox';
import { CHECKS, type CheckName } from '../../modem/coding/checks.ts';
import { CODES, type CodeName } from '../../modem/coding/codes.ts';
import { CONSTELLATION_NAMES } from '../../modem/constellations.ts';
import { MAX_FRAME_BYTES } from '../../modem/header.ts';
import { DEFAULT_DC_ALPHA, FSK_NAMES, QUIET_RATE } from '../../modem/profile.ts';
import { PULSES, type PulseName } from '../../modem/pulses.ts';
import { choice, integer, number, record, text } from '../../pipeline/schema/fields.ts';

const CHECK_NAMES = Object.keys(CHECKS) as CheckName[];
const CODE_NAMES = Object.keys(CODES) as CodeName[];
const SYMBOL_NAMES = [...CONSTELLATION_NAMES, ...FSK_NAMES];

const CODING = {
  checksum_scheme: choice(CHECK_NAMES, { default: 'crc32', description: 'The check after the bytes.' }),
  inner_fec_scheme: choice(CODE_NAMES, { default: 'none', description: 'The code that is applied first.' }),
  outer_fec_scheme: choice(CODE_NAMES, { default: 'none', description: 'The code nearest the channel.' }),
};

const unused = (description: string) => Type.Optional(Type.Object({}, { description }));

export const QUIET_PROFILE = record({
  mod_scheme: choice(['gmsk', 'dsss', ...SYMBOL_NAMES], { description: "The payload's symbols." }),
  ...CODING,
  frame_length: integer(1, MAX_FRAME_BYTES, { description: 'The most bytes that the sender puts in a frame.' }),
  modulation: record({
    center_frequency: number(1, QUIET_RATE / 2, { description: 'The carrier, in Hz.' }),
    gain: number(0.0001, 0.5, {
      description: 'Multiplies the signal, whose power is about that of a full-scale sine.',
    }),
  }),
  interpolation: record({
    shape: choice(Object.keys(PULSES) as PulseName[], { default: 'kaiser', description: 'The pulse.' }),
    samples_per_symbol: integer(2, 200, { description: 'Samples at 44.1 kHz to one baseband sample.' }),
    symbol_delay: integer(1, 32, { description: "Half the pulse's length, in baseband samples." }),
    excess_bandwidth: number(0.01, 1, { description: "The pulse's roll-off." }),
  }),
  encoder_filters: Type.Optional(
    record({
      dc_filter_alpha: number(0, 0.5, { default: DEFAULT_DC_ALPHA, description: 'The width of the DC blocker.' }),
    }),
  ),
  header: Type.Optional(
    record({ ...CODING, mod_scheme: Type.Optional(choice(SYMBOL_NAMES, { description: "The header's symbols." })) }),
  ),
  ofdm: Type.Optional(
    record({
      num_subcarriers: integer(8, 1024, { description: 'An even number.' }),
      cyclic_prefix_length: integer(0, 1024, { description: 'In baseband samples; at most num_subcarriers.' }),
      taper_length: integer(0, 1024, { default: 0, description: 'At most cyclic_prefix_length.' }),
      left_band: integer(0, 1024, { default: 0, description: 'Subcarriers left empty at the lower edge.' }),
      right_band: integer(0, 1024, { default: 0, description: 'Subcarriers left empty at the upper edge.' }),
    }),
  ),
  fsk: Type.Optional(
    record({
      samples_per_symbol: integer(2, 2048, {
        description: 'In baseband samples; at least as many as there are tones.',
      }),
      bandwidth: number(0.001, 0.499, { description: 'The outermost tones, in cycles a baseband sample.' }),
    }),
  ),
  preamble: Type.Optional(
    record({
      polynomial: text(10, { description: "The generator of an FSK frame's preamble, in hexadecimal." }),
      polynomial_length: integer(2, 7, { description: 'Its degree.' }),
      polynomial_seed: integer(1, 0xffff, { description: "The register's first value." }),
    }),
  ),
  detection_threshold: Type.Optional(number(0, 1, { description: "For Quiet's receiver. Ours sets its own." })),
  resampler: unused("For Quiet's resampler. Ours makes each rate directly."),
  derived: unused('Notes on the profile, which Quiet does not read either.'),
});

export type QuietProfile = Static<typeof QUIET_PROFILE>;
