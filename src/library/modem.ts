export { ModemDecoder, type ModemFrame, type ModemMessage, type ModemMessageOptions } from './modem/decoder.ts';
export { ModemEncoder } from './modem/encoder.ts';
export type { ModemDecoderOptions, ModemEncoderOptions, ModemProfile } from './modem/settings.ts';
