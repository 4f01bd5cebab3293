import { frameBytes, type PcmLayout, type SampleFormat } from '../../audio/pcm.ts';
import { assertWithin, type Limits } from '../../core/limits.ts';
import { Problem } from '../../core/problem.ts';
import { CONTAINERS, type Container } from './containers.ts';
import type { SoundOptions } from './options.ts';

/** The sound options, settled. */
export interface SoundFormat {
  readonly container: Container;
  readonly layout: PcmLayout;
  /** The rate to make samples at. `ppm` moves it away from the one in the header. */
  readonly clockRate: number;
  /** A bit for each channel that carries a mono signal. */
  readonly sounding: number;
  readonly leadFrames: number;
  readonly tailFrames: number;
}

/** What an operation wants where the request is silent. */
export interface SoundDefaults {
  readonly tailMs?: number;
}

const SAMPLES = { '8s': 's8', 16: 's16', 24: 's24', 32: 's32', '32f': 'f32', '64f': 'f64' } satisfies Record<
  string,
  SampleFormat
>;
const SIDES = { left: 0b01, right: 0b10 } as const;

export const framesIn = (ms: number, rate: number): number => Math.round((ms * rate) / 1000);

/** Call first: options that contradict each other are refused before any work. */
export function soundFormat(options: SoundOptions, defaults: SoundDefaults = {}): SoundFormat {
  const { format, rate = 48000, bits = '16', side, channels = side ? 2 : 1, tailMs = defaults.tailMs ?? 0 } = options;
  if (bits === '8s' && format !== 'raw') {
    throw new Problem(
      400,
      'bad-option',
      `bits=8s is for format=raw only. Use bits=8, which is stored as ${format} requires.`,
    );
  }
  if (side && channels !== 2) {
    throw new Problem(
      400,
      'bad-option',
      `"side" makes stereo, which contradicts channels=${channels}. Leave one of them out.`,
    );
  }
  const container: Container = CONTAINERS[format];
  const clockRate = rate * (1 + options.ppm / 1e6);
  return {
    container,
    layout: {
      rate,
      channels,
      sample: bits === '8' ? container.eightBit : SAMPLES[bits],
      bigEndian: container.bigEndian,
    },
    clockRate,
    sounding: side ? SIDES[side] : -1,
    leadFrames: framesIn(options.leadMs, clockRate),
    tailFrames: framesIn(tailMs, clockRate),
  };
}

/** Refuses a signal that, with its silences, is past the limit or too much for its container. */
export function assertFits(
  { container, layout, leadFrames, tailFrames }: SoundFormat,
  signalFrames: number,
  limits: Limits,
): void {
  const frames = leadFrames + signalFrames + tailFrames;
  assertWithin(limits, 'maxSeconds', frames / layout.rate, 'The audio');
  const bytes = frames * frameBytes(layout);
  if (bytes > container.maxDataBytes) {
    const remedy = 'Use format=raw, or a lower rate, fewer bits or fewer channels.';
    throw new Problem(
      413,
      'too-large-for-format',
      `The audio comes to ${bytes} bytes, and ${container.extension} holds 4 GiB. ${remedy}`,
    );
  }
}
