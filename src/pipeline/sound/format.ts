import { frameBytes, type PcmLayout, type SampleFormat } from '../../audio/samples/pcm.ts';
import { assertWithin, type Limits } from '../../core/limits.ts';
import { badOption, Problem } from '../../core/problem.ts';
import type { OpusTuning } from '../../media/codecs/encoder.ts';
import { bitrateOf, type CodecDefaults, nearestOf } from './bitrate.ts';
import { CONTAINERS, type Container, type ContainerName, isLossy } from './containers.ts';
import { DEPTHS, type Depth } from './depths.ts';
import type { SoundOptions } from './options.ts';

/** The sound options, settled. */
export interface SoundFormat {
  readonly container: Container;
  /** For a lossy codec, of the floats that it is handed. */
  readonly layout: PcmLayout;
  /** The rate to make samples at. `ppm` moves it away from the one in the header. */
  readonly clockRate: number;
  /** A bit for each channel that carries a mono signal. */
  readonly sounding: number;
  readonly leadFrames: number;
  readonly tailFrames: number;
  readonly kbps: number;
  readonly opus?: OpusTuning;
}

/** What an operation wants where the request is silent. Each becomes the nearest that the format holds. */
export interface SoundDefaults extends CodecDefaults {
  readonly rate?: number;
  readonly bits?: Depth;
  readonly channels?: number;
  readonly tailMs?: number;
}

const SIDES = { left: 0b01, right: 0b10 } as const;

export const framesIn = (ms: number, rate: number): number => Math.round((ms * rate) / 1000);

function rateOf(format: ContainerName, asked: number | undefined, wanted = 48000): number {
  const { rates }: Container = CONTAINERS[format];
  const rate = typeof rates === 'number' ? Math.min(rates, asked ?? wanted) : nearestOf(rates, asked ?? wanted);
  if (asked === undefined || asked === rate) return rate;
  const held = typeof rates === 'number' ? `up to ${rates}` : rates.join(', ');
  throw badOption(
    `format=${format} cannot hold a rate of ${asked} Hz, only ${held}. Use rate=${rate}, or leave it out.`,
  );
}

function sampleOf(format: ContainerName, asked: Depth | undefined, wanted: Depth = '16'): SampleFormat {
  const container: Container = CONTAINERS[format];
  const { depths } = container;
  if (asked === '8s' && !depths.includes(asked)) {
    throw badOption(`bits=8s is for format=raw only. Use bits=8, which is stored as ${format} requires.`);
  }
  if (asked && !depths.includes(asked)) {
    throw badOption(
      `format=${format} cannot hold bits=${asked}, only ${depths.join(', ')}. Use that, or leave it out.`,
    );
  }
  if (isLossy(container)) return 'f32';
  const depth = asked ?? (depths.includes(wanted) ? wanted : wanted === '8s' ? '8' : depths[depths.length - 1]);
  return depth === '8' ? container.eightBit : DEPTHS[depth];
}

function channelsOf({ format, side, channels }: SoundOptions, wanted = 1): number {
  const { maxChannels } = CONTAINERS[format];
  if (side && (channels ?? 2) !== 2) {
    throw badOption(`"side" makes stereo, which contradicts channels=${channels}. Leave one of them out.`);
  }
  if (channels && channels > maxChannels) {
    throw badOption(
      `format=${format} holds at most ${maxChannels} channels, not ${channels}. Ask for fewer, or use wav.`,
    );
  }
  // Some chat services take only mono as a voice message.
  return side ? 2 : (channels ?? (format === 'opus' ? 1 : Math.min(wanted, maxChannels)));
}

/** Call first: options that contradict each other are refused before any work. */
export function soundFormat(options: SoundOptions, defaults: SoundDefaults = {}): SoundFormat {
  const { format, side, tailMs = defaults.tailMs ?? 0 } = options;
  const container: Container = CONTAINERS[format];
  const layout = {
    rate: rateOf(format, options.rate, defaults.rate),
    channels: channelsOf(options, defaults.channels),
    sample: sampleOf(format, options.bits, defaults.bits),
    bigEndian: container.bigEndian,
  };
  const clockRate = layout.rate * (1 + options.ppm / 1e6);
  return {
    container,
    layout,
    clockRate,
    sounding: side ? SIDES[side] : -1,
    leadFrames: framesIn(options.leadMs, clockRate),
    tailFrames: framesIn(tailMs, clockRate),
    kbps: bitrateOf(format, options.bitrate, layout, defaults),
    opus: defaults.opus,
  };
}

/** Refuses a signal that, with its silences, is past the limit or too much for its container. */
export function assertFits(format: SoundFormat, signalFrames: number, limits: Limits): void {
  const { container, layout, leadFrames, tailFrames } = format;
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
