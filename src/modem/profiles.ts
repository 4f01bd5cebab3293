// Quiet's sixteen standard profiles, family by family.
import type { CheckName } from './coding/checks.ts';
import type { CodeName } from './coding/codes.ts';
import {
  DEFAULT_DC_ALPHA,
  DEFAULT_FSK_PREAMBLE,
  DEFAULT_HEADERS,
  type Format,
  type FrameShape,
  type Profile,
} from './profile.ts';
import type { PulseName, PulseShape } from './pulses.ts';
import { sequenceFrom } from './sequences.ts';

const pulse = (name: PulseName, interpolation: number, excess: number, delay = 4): PulseShape => ({
  name,
  interpolation,
  excess,
  delay,
});

const format = (symbols: string, inner: CodeName, outer: CodeName, check: CheckName = 'crc32'): Format => ({
  symbols,
  check,
  inner,
  outer,
});

type Sound = Pick<Profile, 'carrierHz' | 'gain' | 'frameBytes' | 'pulse'> & Partial<Pick<Profile, 'dcAlpha'>>;

const profile = (
  id: string,
  frame: FrameShape,
  payload: Format,
  sound: Sound,
  header = DEFAULT_HEADERS[frame.kind],
): Profile => ({
  id,
  frame,
  header,
  payload,
  dcAlpha: DEFAULT_DC_ALPHA,
  ...sound,
});

const gmsk = (id: string, sound: Sound): Profile => profile(id, { kind: 'gmsk' }, format('gmsk', 'v27', 'none'), sound);

const sevenKilobit = (channel: number, carrierHz: number): Profile =>
  profile(
    `audible-7k-channel-${channel}`,
    { kind: 'ofdm', subcarriers: 48, prefix: 8, taper: 4, lowGuard: 0, highGuard: 0 },
    format('arb16opt', 'v29', 'rs8'),
    { carrierHz, gain: 0.01, frameBytes: 600, pulse: pulse('kaiser', 6, 0.31) },
  );

/** The header of each FSK profile is sent like its payload. */
const fsk = (
  id: string,
  both: Format,
  samplesPerSymbol: number,
  deviation: number,
  sound: Omit<Sound, 'frameBytes'>,
  preamble = DEFAULT_FSK_PREAMBLE,
): Profile =>
  profile(id, { kind: 'fsk', samplesPerSymbol, deviation, preamble }, both, { ...sound, frameBytes: 20 }, both);

const AUDIBLE_FSK = { carrierHz: 8000, gain: 0.15, pulse: pulse('kaiser', 40, 0.3, 13) };

export const PROFILES: readonly Profile[] = [
  gmsk('audible', { carrierHz: 4200, gain: 0.15, frameBytes: 25, pulse: pulse('kaiser', 10, 0.35) }),
  gmsk('hello-world', { carrierHz: 4400, gain: 0.08, frameBytes: 25, pulse: pulse('kaiser', 20, 0.38) }),
  gmsk('ultrasonic', { carrierHz: 19000, gain: 0.02, frameBytes: 34, pulse: pulse('rrcos', 14, 0.35) }),
  gmsk('ultrasonic-whisper', { carrierHz: 19500, gain: 0.01, frameBytes: 16, pulse: pulse('rrcos', 30, 0.35) }),

  sevenKilobit(0, 9200),
  sevenKilobit(1, 15500),
  profile(
    'cable-64k',
    { kind: 'ofdm', subcarriers: 128, prefix: 16, taper: 8, lowGuard: 6, highGuard: 12 },
    format('qam1024', 'v27p23', 'rs8'),
    { carrierHz: 10200, gain: 0.09, frameBytes: 7500, pulse: pulse('kaiser', 2, 0.35), dcAlpha: 0.03 },
  ),
  profile(
    'ultrasonic-3600',
    { kind: 'ofdm', subcarriers: 64, prefix: 20, taper: 8, lowGuard: 4, highGuard: 13 },
    format('V29', 'v27', 'none', 'crc8'),
    { carrierHz: 18500, gain: 0.01, frameBytes: 550, pulse: pulse('kaiser', 7, 0.33) },
  ),

  profile(
    'ultrasonic-experimental',
    { kind: 'flex' },
    format('bpsk', 'rs8', 'v29'),
    { carrierHz: 19000, gain: 0.2, frameBytes: 100, pulse: pulse('kaiser', 10, 0.31) },
    format('bpsk', 'secded7264', 'v29'),
  ),

  fsk('audible-fsk', format('fsk8', 'none', 'v29'), 50, 0.45, AUDIBLE_FSK),
  fsk('audible-fsk-fast', format('fsk8', 'rs8', 'v29'), 20, 0.45, AUDIBLE_FSK),
  fsk('audible-fsk-robust', format('fsk8', 'none', 'v29'), 250, 0.45, AUDIBLE_FSK),
  fsk(
    'ultrasonic-fsk',
    format('fsk16', 'none', 'v29'),
    70,
    0.35,
    { carrierHz: 19000, gain: 0.35, pulse: pulse('rrcos', 40, 0.4, 21) },
    sequenceFrom(4, 0x13, 1),
  ),
  fsk('ultrasonic-fsk-fast', format('fsk16', 'none', 'v29', 'crc8'), 32, 0.2, {
    carrierHz: 18800,
    gain: 0.44,
    pulse: pulse('kaiser', 20, 0.35, 17),
  }),
  fsk(
    'ultrasonic-fsk-robust',
    format('fsk8', 'none', 'v29'),
    50,
    0.45,
    { carrierHz: 19000, gain: 0.35, pulse: pulse('kaiser', 40, 0.3, 13) },
    sequenceFrom(5, 0x29, 1),
  ),

  profile(
    'wideband-dsss',
    { kind: 'spread' },
    format('bpsk', 'none', 'none'),
    { carrierHz: 17000, gain: 0.2, frameBytes: 8, pulse: pulse('rkaiser', 20, 0.35) },
    format('bpsk', 'none', 'none'),
  ),
];
