// The pulses that Quiet shapes its signals with. Time is in symbols, from the pulse's centre.
import { besselI0, kaiserBeta } from '../dsp/low-pass.ts';

export type Pulse = (time: number) => number;

interface Design {
  /** Samples a symbol. For a profile's pulse, audio samples at 44.1 kHz to one baseband sample. */
  readonly interpolation: number;
  /** The symbols on each side of the centre. */
  readonly delay: number;
  /** The bandwidth beyond the least possible, as a fraction of that. */
  readonly excess: number;
}

export interface PulseShape extends Design {
  readonly name: PulseName;
}

export const tapsOf = (pulse: Pulse, { interpolation, delay }: Design): Float64Array =>
  Float64Array.from({ length: 2 * interpolation * delay + 1 }, (_, tap) => pulse(tap / interpolation - delay));

export const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/** Over -1 to 1. */
export function kaiserWindow(attenuationDb: number): Pulse {
  const beta = kaiserBeta(attenuationDb);
  const peak = besselI0(beta);
  return (x) => besselI0(beta * Math.sqrt(Math.max(0, 1 - x * x))) / peak;
}

/** Quiet's window is half a tap wider on each side than the textbook's. */
function windowedSinc({ interpolation, delay }: Design, width: number, transition: number): Pulse {
  const span = 2 * delay + 1 / interpolation;
  const window = kaiserWindow(Math.min(200, 14.26 * transition * span + 7.95));
  return (time) => sinc(width * time) * window((2 * time) / span);
}

/** `rho` trades the width of the pass band against that of the transition. */
export function rootKaiser(design: Design, rho: number): Pulse {
  const pulse = windowedSinc(design, 1 + design.excess * (1 - rho), design.excess * rho);
  const energy = tapsOf(pulse, design).reduce((sum, tap) => sum + tap * tap, 0);
  return (time) => pulse(time) * Math.sqrt(design.interpolation / energy);
}

/** The power that a symbol leaves in its neighbours after a matched filter. */
function interference(taps: Float64Array, interpolation: number): number {
  let power = 0;
  for (let lag = interpolation; lag < taps.length; lag += interpolation) {
    power += taps.subarray(lag).reduce((sum, tap, at) => sum + tap * taps[at], 0) ** 2;
  }
  return power;
}

function bestRootKaiser(design: Design): Pulse {
  const cost = (rho: number): number => interference(tapsOf(rootKaiser(design, rho), design), design.interpolation);
  let [low, high] = [0.3, 1];
  while (high - low > 1e-5) {
    const [middle, nudge] = [(low + high) / 2, (high - low) / 100];
    if (cost(middle - nudge) < cost(middle + nudge)) high = middle + nudge;
    else low = middle - nudge;
  }
  return rootKaiser(design, low);
}

function rootRaisedCosine({ excess }: Design): Pulse {
  const { PI, SQRT1_2, sin, cos } = Math;
  const corner = PI / (4 * excess);
  return (time) => {
    const gap = 1 - (4 * excess * time) ** 2;
    if (time === 0) return 1 - excess + (4 * excess) / PI;
    if (gap ** 2 < 1e-5) return excess * SQRT1_2 * ((1 + 2 / PI) * sin(corner) + (1 - 2 / PI) * cos(corner));
    return (sin(PI * (1 - excess) * time) + 4 * excess * time * cos(PI * (1 + excess) * time)) / (PI * time * gap);
  };
}

const raisedCosine =
  ({ excess }: Design): Pulse =>
  (time) =>
    (Math.PI / 4) * sinc(time) * (sinc(excess * time + 0.5) + sinc(excess * time - 0.5));

export const PULSES = {
  kaiser: (design: Design): Pulse => windowedSinc(design, 1, design.excess),
  rkaiser: bestRootKaiser,
  rcos: raisedCosine,
  rrcos: rootRaisedCosine,
};

export type PulseName = keyof typeof PULSES;
