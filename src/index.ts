// Every export is a promise to keep. docs/using/library.md describes them all, and a test holds the list.
export type { Limits } from './core/limits.ts';
export { type Fault, Problem } from './core/problem.ts';
export type { Warning } from './core/warnings.ts';
export type { Tone } from './dsp/score.ts';
export * from './library/conversion.ts';
export type { CallOptions, Input, Media } from './library/media.ts';
export * from './library/modem.ts';
export * from './library/reception.ts';
export * from './library/routes.ts';
export { type SampleArray, SstvEncoder, type SstvEncoderOptions } from './library/sstv-encoder.ts';
export { listProfiles as modemProfiles, type ProfileInfo } from './operations/modem/profiles.ts';
export { listModes as sstvModes, type ModeInfo } from './operations/sstv/modes.ts';
