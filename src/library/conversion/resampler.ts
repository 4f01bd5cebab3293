import Type, { type Static } from 'typebox';
import { ATTENUATION_RANGE_DB } from '../../audio/resample/quality.ts';
import { resample as resampleChecked } from '../../audio/resample/resample.ts';
import { assertFrames, type RatioChange, Resampler as Stream } from '../../audio/resample/resampler.ts';
import type { Samples } from '../../audio/samples/samples.ts';
import type { Unshared } from '../../core/bytes.ts';
import { foreignOptionsFor, hintFor, RATE_NAMES } from '../../operations/audio/hints.ts';
import { FILTER_OPTIONS, RATIO } from '../../operations/audio/options.ts';
import { assertFiltering } from '../../operations/audio/stages.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import { flag, integer, number, record } from '../../pipeline/schema/fields.ts';
import type { Loose } from '../media.ts';

const frameCount = (description: string) => Type.Optional(integer(0, Number.MAX_SAFE_INTEGER, { description }));

export const LIBRARY_FILTER_OPTIONS = {
  ...FILTER_OPTIONS,
  attenuationDb: Type.Optional(
    number(...ATTENUATION_RANGE_DB, { description: "Of all above half the lower rate; the quality's own by default." }),
  ),
  lowLatency: flag({ default: false, description: 'Holds back hundreds of frames, not thousands, and is slower.' }),
};

const FIELDS = {
  ratio: RATIO,
  channels: Type.Integer({ minimum: 1, default: 1, description: 'Frames are interleaved.' }),
  ...LIBRARY_FILTER_OPTIONS,
};

const OPTIONS = record(FIELDS, {
  ...foreignOptionsFor(FIELDS),
  ...hintFor(`rate inRate isr ${RATE_NAMES}`, 'Use "ratio": the output\'s rate over the input\'s.'),
});

const CHANGE = record({
  ratio: RATIO,
  overFrames: frameCount('The output frames of the glide.'),
  atFrame: frameCount('The output frame at which it begins.'),
});

export type ResamplerOptions = Loose<Static<typeof OPTIONS>> & { readonly ratio: number };

function settingsOf(options: ResamplerOptions): Static<typeof OPTIONS> {
  const settings = checkOptions(OPTIONS, options);
  assertFiltering(settings);
  return settings;
}

/** Resamples interleaved frames in one call, to `round(frames × ratio)` frames of the same type. */
export function resample<In extends Samples>(samples: In, options: ResamplerOptions): Unshared<In> {
  const settings = settingsOf(options);
  assertFrames(samples, settings.channels);
  return resampleChecked(samples, settings) as Unshared<In>;
}

/** Resamples a stream. The output never depends on how the input or the output is cut into blocks. */
export class Resampler extends Stream {
  constructor(options: ResamplerOptions) {
    super(settingsOf(options));
  }

  override setRatio(ratio: number, change: RatioChange = {}): void {
    const checked = checkOptions(CHANGE, { ...change, ratio });
    super.setRatio(checked.ratio, checked);
  }
}
