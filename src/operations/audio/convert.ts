import { type Recording, storedFrameBytes } from '../../audio/files/recording.ts';
import { usualLayout } from '../../audio/mix/layouts.ts';
import { peakGain, pickMatrix, scaled } from '../../audio/mix/matrix.ts';
import { isIdentity } from '../../audio/mix/rematrix.ts';
import { isCopy } from '../../audio/resample/plan.ts';
import { resampledFrames } from '../../audio/resample/resample.ts';
import { SAMPLE_FORMATS } from '../../audio/samples/pcm.ts';
import { STORED_FORMATS, type StoredFormat } from '../../audio/samples/unpack.ts';
import { badOption } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';
import { gainOf } from '../../dsp/score.ts';
import { operation, optionsOf } from '../../pipeline/operation.ts';
import { CONTAINERS, isLossy, SOUND_HEADERS, SOUND_TYPES } from '../../pipeline/sound/containers.ts';
import { DEPTHS, type Depth } from '../../pipeline/sound/depths.ts';
import { framesIn, type SoundFormat, soundFormat } from '../../pipeline/sound/format.ts';
import { openRecording, pickedChannel, RECORDING } from '../../pipeline/sound/input.ts';
import { soundOutput } from '../../pipeline/sound/output.ts';
import { type Sound, sound } from '../../pipeline/sound/sound.ts';
import { type Conversion, conversionSource } from './conversion-source.ts';
import { FOREIGN_OPTIONS } from './hints.ts';
import { AUDIO_OPTIONS, type AudioOptions } from './options.ts';
import {
  askedLayout,
  assertFiltering,
  assertNoMixLevels,
  assertOneOf,
  assertRatio,
  inputLayout,
  matrixFor,
  outputLayout,
  quantizingFor,
} from './stages.ts';

/** The depth that loses least of each stored format. */
const KEPT_DEPTHS: Record<StoredFormat, Depth> = {
  u8: '8',
  s8: '8s',
  s16: '16',
  s24: '24',
  s32: '32',
  s40: '64f',
  s48: '64f',
  s56: '64f',
  s64: '64f',
  f32: '32f',
  f64: '64f',
  alaw: '16',
  ulaw: '16',
};

const keptDepth = ({ sample, lossy }: Recording): Depth => (lossy ? '16' : KEPT_DEPTHS[sample]);

/** What can be refused without looking at the recording. */
function assertConsistent(options: AudioOptions): void {
  const { format, startMs, endMs = Infinity } = options;
  assertOneOf(options, ['rate', 'ratio']);
  assertOneOf(options, ['channel', 'matrix']);
  assertFiltering(options);
  if (options.channel !== undefined) assertNoMixLevels(options, 'channel');
  if (options.channel !== undefined && (askedLayout(options)?.channels ?? 1) > 1) {
    throw badOption(
      '"channel" picks one channel, which contradicts asking for more. To copy it to several, use "matrix".',
    );
  }
  assertOneOf(options, ['side', 'matrix']);
  if (options.side && options.matrixEncoding !== 'none') {
    throw badOption('"side" mixes to one channel, and "matrixEncoding" needs two. Leave one of them out.');
  }
  if (endMs <= startMs) throw badOption(`endMs=${endMs} is not after startMs=${startMs}. Swap them, or change one.`);
  if (isLossy(CONTAINERS[format]) && (options.dither !== 'none' || options.validBits)) {
    throw badOption(`format=${format} holds no integer samples to round. Leave out "dither" and "validBits".`);
  }
}

/** The part from `startMs` to `endMs`. */
function excerpt(recording: Recording, { startMs, endMs }: AudioOptions, warnings: Warnings): Recording {
  const { rate, frames } = recording;
  const length = `the recording lasts ${+((frames * 1000) / rate).toFixed(3)} ms`;
  const first = framesIn(startMs, rate);
  const end = endMs === undefined ? frames : framesIn(endMs, rate);
  if (first > 0 && first >= frames) throw badOption(`startMs is ${startMs}, and ${length}. Start earlier.`);
  if (end > frames) warnings.add({ code: 'past-the-end', detail: `endMs is ${endMs}, and ${length}.` });
  const data = recording.data.subarray(first * storedFrameBytes(recording));
  return { ...recording, data, frames: Math.min(end, frames) - first };
}

function formatFor(recording: Recording, options: AudioOptions): SoundFormat {
  const { ratio, channel } = options;
  const rate = ratio ? Math.max(1, Math.round(recording.rate * ratio)) : options.rate;
  return soundFormat(
    { ...options, rate, channels: askedLayout(options)?.channels },
    { rate: recording.rate, bits: keptDepth(recording), channels: channel === undefined ? recording.channels : 1 },
  );
}

function conversionOf(
  recording: Recording,
  format: SoundFormat,
  options: AudioOptions,
  warnings: Warnings,
): Conversion {
  const { quality, bandwidth, side } = options;
  const ratio = (options.ratio ?? format.layout.rate / recording.rate) * (1 + options.ppm / 1e6);
  assertRatio(ratio, recording.rate);
  const from = inputLayout(recording, options);
  const picked = pickedChannel(options, recording.channels);
  // For `side` one channel is made, and it is put on its side as it is packed.
  const matrix =
    picked === undefined
      ? matrixFor(from, side ? usualLayout(1) : outputLayout(from, format.layout.channels, options), options, warnings)
      : scaled(pickMatrix(from.channels, picked), gainOf(options.gainDb));
  const wide = (sample: StoredFormat): boolean => sample !== 'f32' && STORED_FORMATS[sample].bytes > 3;
  return {
    recording,
    matrix,
    resampling: { ratio, quality, bandwidth },
    doubles: quality === 'best' || wide(recording.sample) || wide(format.layout.sample),
    quantizing: quantizingFor(options, { ...format.layout, channels: matrix.length }, warnings),
  };
}

/** Only integers that keep their rate, their level and their bits are sure to fit. */
function mayClip({ recording, matrix, resampling, quantizing }: Conversion, { layout }: SoundFormat): boolean {
  const stored = SAMPLE_FORMATS[DEPTHS[KEPT_DEPTHS[recording.sample]]];
  const narrowed = stored.float || stored.bytes > SAMPLE_FORMATS[layout.sample].bytes;
  const inverted = matrix.flat().some((gain) => gain < 0);
  const raised = !isIdentity(matrix) && (inverted || peakGain(matrix) >= 1);
  return narrowed || raised || quantizing !== undefined || !isCopy(resampling.ratio, resampling);
}

/** A recording as the options ask for it, ready for `soundOutput`. */
export function convertRecording(whole: Recording, options: AudioOptions, warnings: Warnings): [Sound, SoundFormat] {
  const recording = excerpt(whole, options, warnings);
  const format = formatFor(recording, options);
  const conversion = conversionOf(recording, format, options, warnings);
  const frames = resampledFrames(recording.frames, conversion.resampling.ratio);
  const made = sound(conversionSource, conversion, frames, conversion.matrix.length);
  const { speakers } = outputLayout(inputLayout(recording, options), format.layout.channels, options);
  return [
    {
      ...made,
      longReads: true,
      seekable: !conversion.quantizing?.weights.length,
      mayClip: mayClip(conversion, format),
    },
    { ...format, layout: { ...format.layout, speakers } },
  ];
}

export const audio = operation({
  path: '/audio',
  summary: 'Convert audio: its rate, channels, depth and format',
  input: RECORDING,
  options: optionsOf(AUDIO_OPTIONS, FOREIGN_OPTIONS),
  produces: SOUND_TYPES,
  headers: SOUND_HEADERS,
  async render({ input, options }, context) {
    assertConsistent(options);
    const recording = await openRecording(input.bytes, options, context);
    return soundOutput(...convertRecording(recording, options, context.warnings), context);
  },
});
