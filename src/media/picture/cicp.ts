// Colours that are named by the code points of ITU-T H.273, as in AVIF, HEIC, video and PNG's cICP: HDR and wide gamuts.
import type { Warnings } from '../../core/warnings.ts';
import { type Pixels, warnColors } from './pixels.ts';
import { type Converter, fullScale, repaint, type Samples } from './recolor.ts';

export interface Cicp {
  readonly primaries: number;
  readonly transfer: number;
  /** Black is 16 and white 235, or the same in more bits. */
  readonly narrow?: boolean;
}

export const [PQ, HLG] = [16, 18];

/** BT.2408's reference white, which becomes sRGB's white, and the display that HLG is shown on. */
const WHITE_NITS = 203;
const HLG_PEAK_NITS = 1000;
const HLG_SYSTEM_GAMMA = 1.2;

/** Light up to this is kept as it is. Above it, room is made for what is brighter than white. */
const KNEE = 0.7;
/** Coding alone takes a white this far past white. */
const OVERSHOOT = 1.1;
const OUTPUT_STEPS = 16383;

type Curve = (value: number) => number;

const srgbLight: Curve = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
const srgbValue: Curve = (light) => (light <= 0.0031308 ? light * 12.92 : 1.055 * light ** (1 / 2.4) - 0.055);

const pqLight: Curve = (value) => {
  const power = value ** (1 / 78.84375);
  const share = (Math.max(0, power - 0.8359375) / (18.8515625 - 18.6875 * power)) ** (1 / 0.1593017578125);
  return (share * 10_000) / WHITE_NITS;
};

/** The light of the scene, 0 to 1. */
const hlgLight: Curve = (value) =>
  value <= 0.5 ? value ** 2 / 3 : (Math.exp((value - 0.55991073) / 0.17883277) + 0.28466892) / 12;

const hlgGain: Curve = (luminance) => (HLG_PEAK_NITS / WHITE_NITS) * luminance ** (HLG_SYSTEM_GAMMA - 1);

const CURVES: Readonly<Partial<Record<number, Curve>>> = {
  5: (value) => value ** 2.8,
  8: (value) => value,
  [PQ]: pqLight,
  17: (value) => value ** 2.6,
  [HLG]: hlgLight,
};

/** Unstated, or so near to sRGB's that viewers show them as that. */
const PLAIN_TRANSFERS = [0, 1, 2, 4, 6, 7, 11, 12, 13, 14, 15];
const PLAIN_PRIMARIES = [0, 1, 2, 5, 6, 7, 22];

/** To sRGB's primaries, in linear light. */
const SAME = [1, 0, 0, 0, 1, 0, 0, 0, 1];
const FROM_P3 = [1.2249, -0.2249, 0, -0.0421, 1.0421, 0, -0.0196, -0.0786, 1.0982];
const FROM_BT2020 = [1.6605, -0.5876, -0.0729, -0.1246, 1.1329, -0.0083, -0.0182, -0.1006, 1.1188];
const MATRICES: Readonly<Partial<Record<number, readonly number[]>>> = { 9: FROM_BT2020, 11: FROM_P3, 12: FROM_P3 };

function brightest({ data, channels }: Samples): number {
  let most = 0;
  for (let at = 0; at < data.length; at += channels) most = Math.max(most, data[at], data[at + 1], data[at + 2]);
  return most;
}

/** Reinhard's curve from the knee on, so that `peak` lands on white. */
function rolledOff(light: number, peak: number): number {
  const over = (light - KNEE) / (1 - KNEE);
  const top = (peak - KNEE) / (1 - KNEE);
  return KNEE + (1 - KNEE) * Math.min(1, (over * (1 + over / top ** 2)) / (1 + over));
}

function toSrgb(samples: Samples, { primaries, transfer, narrow }: Cicp, warnings: Warnings): Pixels {
  const { data } = samples;
  const full = fullScale(samples);
  const [black, span] = narrow ? [(16 * (full + 1)) / 256, (219 * (full + 1)) / 256] : [0, full];
  const curve = CURVES[transfer] ?? srgbLight;
  const lights = new Float32Array(full + 1).map((_, code) => curve(Math.min(1, Math.max(0, (code - black) / span))));
  const values = new Uint8Array(OUTPUT_STEPS + 1).map((_, step) => Math.round(255 * srgbValue(step / OUTPUT_STEPS)));
  const hlgGains = new Float32Array(OUTPUT_STEPS + 2).map((_, step) => hlgGain(step / OUTPUT_STEPS));
  const [rr, rg, rb, gr, gg, gb, br, bg, bb] = MATRICES[primaries] ?? SAME;

  const most = lights[brightest(samples)];
  const peak = transfer === HLG ? most * hlgGain(most) : most;
  if (peak > OVERSHOOT) {
    const cause = `The picture is HDR (${transfer === HLG ? 'HLG' : 'PQ'}), and its highlights were dimmed to fit sRGB.`;
    warnings.add({ code: 'hdr-picture', detail: `${cause} To choose its look yourself, export it as SDR.` });
  }
  const valueAt = (light: number): number => values[Math.round(Math.max(0, Math.min(1, light)) * OUTPUT_STEPS)];
  return repaint(samples, (rgb, at) => {
    const r = lights[data[at]];
    const g = lights[data[at + 1]];
    const b = lights[data[at + 2]];
    let gain = transfer === HLG ? hlgGains[Math.ceil((0.2627 * r + 0.678 * g + 0.0593 * b) * OUTPUT_STEPS)] : 1;
    const red = rr * r + rg * g + rb * b;
    const green = gr * r + gg * g + gb * b;
    const blue = br * r + bg * g + bb * b;
    // All three are dimmed alike, which keeps the hue.
    const light = gain * Math.max(red, green, blue);
    if (peak > OVERSHOOT && light > KNEE) gain *= rolledOff(light, peak) / light;
    rgb[at] = valueAt(gain * red);
    rgb[at + 1] = valueAt(gain * green);
    rgb[at + 2] = valueAt(gain * blue);
  });
}

/** Undefined where the values can be used as they are. */
export function converterFor(cicp: Cicp, warnings: Warnings): Converter | undefined {
  const { primaries, transfer, narrow } = cicp;
  const [curve, matrix] = [CURVES[transfer], MATRICES[primaries]];
  if (!(curve || PLAIN_TRANSFERS.includes(transfer)) || !(matrix || PLAIN_PRIMARIES.includes(primaries)))
    warnColors(warnings, `The picture's colour space (primaries ${primaries}, transfer ${transfer}) is not known`);
  return curve || matrix || narrow ? (samples) => toSrgb(samples, cicp, warnings) : undefined;
}
