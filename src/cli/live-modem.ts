import type { Static } from 'typebox';
import { Problem } from '../core/problem.ts';
import { ModemDecoder, type ModemDecoderOptions } from '../library/modem.ts';
import type { modemDecode } from '../operations/modem/decode/decode.ts';
import { PIPE, writeOutput } from './files.ts';
import type { MonoBlock } from './live-audio.ts';
import { say } from './report.ts';

type Options = Static<typeof modemDecode.options>;

/** Writes each message to standard output as it arrives. A loss is told at once, and fails the command at the end. */
export async function receiveMessages(blocks: AsyncIterable<MonoBlock>, { profile, envelope }: Options): Promise<void> {
  const counts = { good: 0, lost: 0 };
  async function* messagesOf(decoder: ModemDecoder): AsyncGenerator<Uint8Array> {
    for await (const message of decoder.messages({ envelope })) {
      counts[message.ok ? 'good' : 'lost']++;
      if (message.ok) yield message.data;
      else say(message.detail);
    }
  }

  let decoder: ModemDecoder | undefined;
  let written: Promise<void> | undefined;
  let writing = true;
  try {
    for await (const { rate, samples } of blocks) {
      decoder ??= new ModemDecoder({ profile: profile as ModemDecoderOptions['profile'], rate });
      if (!written) {
        written = writeOutput(PIPE, messagesOf(decoder));
        written.catch(() => {
          writing = false;
        });
      }
      if (!writing) break;
      decoder.write(samples);
    }
  } finally {
    decoder?.close();
    await written;
  }
  if (counts.lost > 0)
    throw new Problem(422, 'lost-frame', 'Some of what was sent is missing from the output. Have it sent again.');
  if (counts.good === 0)
    throw new Problem(422, 'no-frame', 'No frame was heard. Check the profile, the level and the sample rate.');
}
