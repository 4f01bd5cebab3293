// From the option `profile`, a name or Quiet's JSON, to a profile that can be sent and heard.
import Type from 'typebox';
import { Problem, problemAt } from '../../core/problem.ts';
import { OfdmLayout } from '../../modem/frames/ofdm-layout.ts';
import { bandHz, bytesWithin, minRate } from '../../modem/framing.ts';
import {
  DEFAULT_DC_ALPHA,
  DEFAULT_FSK_PREAMBLE,
  DEFAULT_HEADERS,
  type Format,
  type FrameKind,
  type FrameShape,
  type FskShape,
  fskBits,
  type OfdmShape,
  type Profile,
  QUIET_RATE,
} from '../../modem/profile.ts';
import { PROFILES } from '../../modem/profiles.ts';
import { bitsOfSequence, periodOf, type Sequence, sequenceFrom } from '../../modem/sequences.ts';
import { choice } from '../../pipeline/schema/fields.ts';
import { QUIET_PROFILE, type QuietProfile } from './quiet-profile.ts';

/** A shorter preamble could not be told from noise. */
const MIN_PREAMBLE_SAMPLES = 42;

const IDS = PROFILES.map(({ id }) => id);

export const profileField = (notes: { description: string; default?: string }) =>
  Type.Union([choice(IDS, { description: 'A standard profile.' }), QUIET_PROFILE], notes);

const badField = (field: string, detail: string): Problem => problemAt(`/profile/${field}`, 400, 'bad-profile', detail);

function ofdmShape(ofdm: NonNullable<QuietProfile['ofdm']>): OfdmShape {
  const { num_subcarriers: subcarriers, cyclic_prefix_length: prefix, taper_length: taper } = ofdm;
  if (subcarriers % 2 !== 0) throw badField('ofdm/num_subcarriers', 'It must be even.');
  if (prefix > subcarriers)
    throw badField('ofdm/cyclic_prefix_length', `It must be at most num_subcarriers, ${subcarriers}.`);
  if (taper > prefix) throw badField('ofdm/taper_length', `It must be at most cyclic_prefix_length, ${prefix}.`);
  const shape = {
    kind: 'ofdm',
    subcarriers,
    prefix,
    taper,
    lowGuard: ofdm.left_band,
    highGuard: ofdm.right_band,
  } as const;
  const { pilots, data } = new OfdmLayout(shape);
  if (pilots.length < 2 || data.length === 0) {
    throw badField(
      'ofdm',
      'It leaves fewer than two pilots. Raise num_subcarriers, or lower left_band and right_band.',
    );
  }
  return shape;
}

function preambleOf({ preamble }: QuietProfile): Sequence {
  if (!preamble) return DEFAULT_FSK_PREAMBLE;
  if (!/^(0x)?[0-9a-f]+$/i.test(preamble.polynomial))
    throw badField('preamble/polynomial', 'It must be hexadecimal, such as "0x13".');
  const sequence = sequenceFrom(
    preamble.polynomial_length,
    Number.parseInt(preamble.polynomial, 16),
    preamble.polynomial_seed,
  );
  if (new Set(bitsOfSequence(sequence)).size < 2) {
    throw badField(
      'preamble',
      'It makes one steady tone, which marks no start. Use another polynomial or polynomial_seed.',
    );
  }
  return sequence;
}

function fskShape(given: QuietProfile): FskShape {
  if (!given.fsk) throw badField('fsk', `It is missing, and mod_scheme ${given.mod_scheme} needs it.`);
  const { samples_per_symbol: samplesPerSymbol, bandwidth: deviation } = given.fsk;
  const tones = 2 ** Math.max(fskBits(given.mod_scheme), fskBits(given.header?.mod_scheme ?? 'fsk2'));
  // Tones less than half a cycle a symbol apart cannot be told from each other.
  const forTones = Math.max(tones, Math.ceil((tones - 1) / (4 * deviation)));
  const preamble = preambleOf(given);
  const least = Math.max(forTones, Math.ceil(MIN_PREAMBLE_SAMPLES / periodOf(preamble)));
  if (samplesPerSymbol < least) {
    throw badField(
      'fsk/samples_per_symbol',
      `It must be at least ${least} for ${tones} tones with this bandwidth and preamble.`,
    );
  }
  return { kind: 'fsk', samplesPerSymbol, deviation, preamble };
}

function frameShape(given: QuietProfile): FrameShape {
  const { mod_scheme: symbols, ofdm } = given;
  const kind = symbols === 'gmsk' ? 'gmsk' : symbols === 'dsss' ? 'spread' : fskBits(symbols) > 0 ? 'fsk' : 'flex';
  if (ofdm && kind !== 'flex')
    throw badField('ofdm', `It needs a constellation as mod_scheme, not ${symbols}. Leave one of them out.`);
  if (kind === 'fsk') return fskShape(given);
  const stray = (['fsk', 'preamble'] as const).find((field) => given[field]);
  if (stray) throw badField(stray, `It is for mod_scheme fsk2 to fsk128, not ${symbols}. Leave it out.`);
  return ofdm ? ofdmShape(ofdm) : { kind };
}

const formatOf = (given: Omit<NonNullable<QuietProfile['header']>, 'mod_scheme'>, symbols: string): Format => ({
  symbols,
  check: given.checksum_scheme,
  inner: given.inner_fec_scheme,
  outer: given.outer_fec_scheme,
});

function headerFormat(kind: FrameKind, { header }: QuietProfile): Format {
  if (!header) return DEFAULT_HEADERS[kind];
  if (kind === 'gmsk' || kind === 'ofdm')
    throw badField('header', `Quiet's ${kind} frames have a fixed header. Leave it out.`);
  const symbols = header.mod_scheme ?? DEFAULT_HEADERS[kind].symbols;
  const fits = kind === 'spread' ? symbols === 'bpsk' : (kind === 'fsk') === fskBits(symbols) > 0;
  const allowed = { spread: 'bpsk', fsk: 'one of fsk2 to fsk128', flex: 'a constellation, such as qpsk' }[kind];
  if (!fits) throw badField('header/mod_scheme', `With this payload it must be ${allowed}.`);
  return formatOf(header, symbols);
}

function customProfile(given: QuietProfile): Profile {
  const { modulation, interpolation } = given;
  const frame = frameShape(given);
  const profile: Profile = {
    id: 'custom',
    frame,
    header: headerFormat(frame.kind, given),
    payload: formatOf(given, frame.kind === 'spread' ? 'bpsk' : given.mod_scheme),
    frameBytes: given.frame_length,
    carrierHz: modulation.center_frequency,
    gain: modulation.gain,
    pulse: {
      name: interpolation.shape,
      interpolation: interpolation.samples_per_symbol,
      excess: interpolation.excess_bandwidth,
      delay: interpolation.symbol_delay,
    },
    dcAlpha: given.encoder_filters?.dc_filter_alpha ?? DEFAULT_DC_ALPHA,
  };
  const [low, high] = bandHz(profile);
  if (low <= 0 || high >= QUIET_RATE / 2) {
    const remedy = 'Move it, or raise interpolation/samples_per_symbol to narrow the band.';
    throw badField(
      'modulation/center_frequency',
      `The signal would span ${low} to ${high} Hz, and must lie between 0 and ${QUIET_RATE / 2}. ${remedy}`,
    );
  }
  const most = bytesWithin(profile, Infinity);
  if (most === 0)
    throw badField('frame_length', 'Frames this slow cannot hold even one byte. Use shorter symbols or lighter codes.');
  if (profile.frameBytes > most)
    throw badField(
      'frame_length',
      `Frames this slow hold at most ${most} bytes. Lower it, or make the profile faster.`,
    );
  return profile;
}

export const profileOf = (option: string | QuietProfile): Profile =>
  typeof option === 'string' ? PROFILES[IDS.indexOf(option)] : customProfile(option);

/** `remedy` goes on with the least rate. */
export function assertRateHolds(profile: Profile, rate: number, remedy: string): void {
  if (rate >= minRate(profile)) return;
  const cause = `A rate of ${Math.floor(rate)} cannot hold the profile ${profile.id}, which reaches ${bandHz(profile)[1]} Hz.`;
  throw new Problem(
    400,
    'rate-too-low',
    `${cause} ${remedy} a rate of ${minRate(profile)} or more, or use a lower profile.`,
  );
}

/** The profile that was named, or else every one that a signal at this rate could hold. */
export function profilesToHear(option: string | QuietProfile | undefined, rate: number): Profile[] {
  const lowest = PROFILES.reduce((least, profile) => (minRate(profile) < minRate(least) ? profile : least));
  const named = option === undefined ? undefined : profileOf(option);
  assertRateHolds(named ?? lowest, rate, 'Record at');
  return named ? [named] : PROFILES.filter((profile) => minRate(profile) <= rate);
}
