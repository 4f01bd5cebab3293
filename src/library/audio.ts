// docs/resampler.md and docs/audio-converter.md describe these.
export { CONVERTERS as RESAMPLER_QUALITIES } from '../audio/resample/quality.ts';
export { type AudioBlock, convertSamples } from './audio/blocks.ts';
export { AudioConverter } from './audio/converter.ts';
export type { AudioConverterOptions } from './audio/converter-options.ts';
export { Resampler, type ResamplerOptions, resample } from './audio/resampler.ts';
