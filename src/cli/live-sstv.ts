import { existsSync } from 'node:fs';
import { format, parse } from 'node:path';
import type { Static } from 'typebox';
import type { Context } from '../core/context.ts';
import { SstvDecoder, type SstvPicture, type UnknownVis } from '../library/reception.ts';
import type { sstvDecode } from '../operations/sstv/decode/decode.ts';
import {
  incompleteWarning,
  LEAST_RATE,
  noPicture,
  rateTooLow,
  unknownVisWarning,
} from '../operations/sstv/decode/messages.ts';
import { framePng } from '../operations/sstv/frame-png.ts';
import { writeOutput } from './files.ts';
import type { MonoBlock } from './live-audio.ts';
import { say, sayWarnings } from './report.ts';

type Options = Static<typeof sstvDecode.options>;

/** A named output takes the first picture. All others get the next free number, so a second run keeps the first's. */
function pathFor(output: string | undefined, index: number): string {
  if (output && index === 0) return output;
  const { dir, name, ext } = parse(output ?? 'sstv.png');
  for (let number = index + 1; ; number++) {
    const path = format({ dir, name: `${name}-${number}`, ext });
    if (!existsSync(path)) return path;
  }
}

async function save(picture: SstvPicture, path: string, { aspect }: Options, context: Context): Promise<void> {
  const { rgb, mode, fskId, snrDb } = picture;
  await writeOutput(path, [await framePng(rgb, mode, aspect, context)]);
  say(`saved ${path}: ${mode}${fskId ? ` from ${fskId}` : ''}, SNR ${Math.round(snrDb)} dB`);
  if (!picture.complete) sayWarnings([{ ...incompleteWarning(picture), count: 1 }]);
}

/** Saves each picture as it ends. */
export async function receivePictures(
  blocks: AsyncIterable<MonoBlock>,
  options: Options,
  output: string | undefined,
  context: Context,
): Promise<void> {
  const { mode, range, denoise } = options;
  const ended: SstvPicture[] = [];
  const unknown: UnknownVis[] = [];
  let decoder: SstvDecoder | undefined;
  let saved = 0;
  const saveEnded = async (): Promise<void> => {
    for (const picture of ended.splice(0)) await save(picture, pathFor(output, saved++), options, context);
  };

  for await (const { rate, samples } of blocks) {
    if (rate < LEAST_RATE) throw rateTooLow(rate);
    decoder ??= new SstvDecoder({ rate, mode, range, denoise })
      .on('picture', (picture) => ended.push(picture))
      .on('unknownVis', (header) => {
        unknown[0] ??= header;
        sayWarnings([{ ...unknownVisWarning(header), count: 1 }]);
      });
    decoder.push(samples);
    await saveEnded();
  }
  decoder?.end();
  await saveEnded();
  if (saved === 0) throw noPicture(unknown, mode);
}
