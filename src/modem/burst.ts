// A burst is frames with no gap between them, then the pulse's tail. It is made at the output's own rate.
import { type Iq, joinIq, partOf, zeroIq } from '../dsp/iq.ts';
import { type DcBlocker, type PulseFilter, pulseFilter, toPassband } from '../dsp/passband.ts';
import { modulateFrame } from './framing.ts';
import { memoize } from './memoize.ts';
import { basebandRate, type Profile, QUIET_RATE } from './profile.ts';
import { PULSES, type PulseShape } from './pulses.ts';

/** The most samples made at once, which keeps the work in the processor's cache. */
const RUN_SAMPLES = 4096;
const MIN_PHASES = 64;

export interface Voice {
  readonly profile: Profile;
  /** It need not be whole. */
  readonly rate: number;
  readonly gain: number;
}

/** How far a burst has got. Plain data, and never changed. */
export interface Burst {
  /** The audio samples made so far. */
  readonly made: number;
  /** The newest frame, after what the pulse still needs of the one before. */
  readonly baseband: Iq;
  /** The baseband samples of all its frames so far. */
  readonly modulated: number;
  /** No more frames will join it. */
  readonly closed: boolean;
  readonly blocker?: DcBlocker;
}

export const NEW_BURST: Burst = { made: 0, baseband: zeroIq(0), modulated: 0, closed: false };

/** At 44.1 kHz every sample falls on a row of the table, and so has exactly Quiet's taps. */
const shapingFilter = memoize(
  (shape: PulseShape): PulseFilter =>
    pulseFilter(
      PULSES[shape.name](shape),
      shape.delay,
      shape.interpolation * Math.ceil(MIN_PHASES / shape.interpolation),
    ),
);

const audioSamples = (profile: Profile, rate: number, baseband: number): number =>
  Math.ceil((baseband * profile.pulse.interpolation * rate) / QUIET_RATE);

/** The audio samples of a burst whose frames come to so many baseband samples. */
export const burstSamples = (profile: Profile, rate: number, baseband: number): number =>
  audioSamples(profile, rate, baseband + 2 * profile.pulse.delay);

/** The reverse: the baseband samples that a burst has room for. */
export const burstRoom = (profile: Profile, rate: number, samples: number): number =>
  Math.floor((samples * QUIET_RATE) / (profile.pulse.interpolation * rate)) - 2 * profile.pulse.delay;

export const isOver = ({ profile, rate }: Voice, { closed, made, modulated }: Burst): boolean =>
  closed && (modulated === 0 || made >= burstSamples(profile, rate, modulated));

function withFrame({ profile }: Voice, burst: Burst, data: Uint8Array | undefined): Burst {
  if (!data) return { ...burst, closed: true };
  const frame = modulateFrame(profile, data);
  const baseband = joinIq([partOf(burst.baseband, -2 * profile.pulse.delay - 1), frame]);
  return { ...burst, baseband, modulated: burst.modulated + frame.re.length };
}

function play({ profile, rate, gain }: Voice, burst: Burst, out: Float32Array): Burst {
  const { made, baseband, modulated } = burst;
  const step = basebandRate(profile) / rate;
  const first = made * step - profile.pulse.delay - (modulated - baseband.re.length);
  const cyclesPerSample = profile.carrierHz / rate;
  const blocker = toPassband(
    baseband,
    shapingFilter(profile.pulse),
    { first, step, count: out.length },
    { cycles: made * cyclesPerSample, cyclesPerSample },
    gain,
    burst.blocker ?? { pole: (1 - profile.dcAlpha) ** (QUIET_RATE / rate), lastIn: 0, lastOut: 0 },
    out,
  );
  return { ...burst, made: made + out.length, blocker };
}

/**
 * Fills `out` as far as the burst goes, and gives its next state. `nextFrame` is asked for each frame's bytes when
 * they are needed, and closes the burst by having none.
 */
export function continueBurst(
  voice: Voice,
  from: Burst,
  out: Float32Array,
  nextFrame: (burst: Burst) => Uint8Array | undefined,
): Burst {
  let burst = from;
  while (burst.made - from.made < out.length && !isOver(voice, burst)) {
    const ready = (burst.closed ? burstSamples : audioSamples)(voice.profile, voice.rate, burst.modulated) - burst.made;
    const at = burst.made - from.made;
    burst =
      ready > 0
        ? play(voice, burst, out.subarray(at, at + Math.min(ready, RUN_SAMPLES)))
        : withFrame(voice, burst, nextFrame(burst));
  }
  return burst;
}
