import { durationMsOf } from '../../cdg/packet.ts';
import { type Output, wholeOutput } from '../../pipeline/operation.ts';

export const CDG_TYPE = 'video/x-cdg';

export const cdgOutput = (stream: Uint8Array): Output =>
  wholeOutput(stream, { contentType: CDG_TYPE, extension: 'cdg', durationMs: durationMsOf(stream) });
