// Which decoders can work on a pipe as it arrives, and when they do.

import type { Static } from 'typebox';
import type { Context } from '../core/context.ts';
import { modemDecode } from '../operations/modem/decode/decode.ts';
import { sstvDecode } from '../operations/sstv/decode/decode.ts';
import type { CheckedOptions, Operation } from '../pipeline/operation.ts';
import { PIPE } from './files.ts';
import type { MonoBlock } from './live-audio.ts';
import { receiveMessages } from './live-modem.ts';
import { receivePictures } from './live-sstv.ts';

export type LiveDecoder = (blocks: AsyncIterable<MonoBlock>, context: Context) => Promise<void>;

/** None where the answer depends on the whole recording: JSON, `strict`, one picture, or one file of bytes. */
export function liveDecoderFor(
  target: Operation,
  checked: CheckedOptions,
  output: string | undefined,
): LiveDecoder | undefined {
  if (target === sstvDecode) {
    const options = checked as Static<typeof sstvDecode.options>;
    const whole = options.strict || options.format === 'json' || options.index !== undefined || output === PIPE;
    return whole ? undefined : (blocks, context) => receivePictures(blocks, options, output, context);
  }
  if (target === modemDecode) {
    const options = checked as Static<typeof modemDecode.options>;
    const whole = options.strict || options.format === 'json' || (output ?? PIPE) !== PIPE;
    return whole ? undefined : (blocks) => receiveMessages(blocks, options);
  }
  return undefined;
}
