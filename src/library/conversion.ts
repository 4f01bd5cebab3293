// docs/audio/resampler.md and docs/audio/converter.md describe these.
export { CONVERTERS as RESAMPLER_QUALITIES } from '../audio/resample/quality.ts';
export { type AudioBlock, convertSamples } from './conversion/blocks.ts';
export { AudioConverter } from './conversion/converter.ts';
export type { AudioConverterOptions } from './conversion/converter-options.ts';
export { Resampler, type ResamplerOptions, resample } from './conversion/resampler.ts';
