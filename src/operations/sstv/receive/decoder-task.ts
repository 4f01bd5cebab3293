import type { Static } from 'typebox';
import { task } from '../../../core/task.ts';
import { StreamDecoder } from '../../../pipeline/live/decoder.ts';
import { warningEvent } from '../../../pipeline/live/events.ts';
import type { Decoder, DecoderSettings } from '../../../pipeline/live/operation.ts';
import type { Picture, PictureLine, PictureStart } from '../../../sstv/receive/events.ts';
import { mistunedWarning, unknownVisWarning } from '../decode/messages.ts';
import { PictureMonitor } from './monitor.ts';
import type { SSTV_RECEIVE_OPTIONS } from './options.ts';

export type SstvFinding = { readonly channel: number } & (
  | ({ readonly event: 'start' } & PictureStart)
  | ({ readonly event: 'row' } & PictureLine)
  | ({ readonly event: 'picture' } & Picture)
);

export const sstvStreamDecoder = task(
  import.meta.url,
  'sstvStreamDecoder',
  (settings: DecoderSettings<Static<typeof SSTV_RECEIVE_OPTIONS>>): Decoder<SstvFinding> => {
    const { options } = settings;
    return new StreamDecoder<SstvFinding>(
      settings,
      (signal, tell) =>
        new PictureMonitor(signal, options, {
          start: (start, channel) => tell({ event: 'start', ...start, channel }),
          wantsLines: () => options.rows,
          line: (line, channel) => tell({ event: 'row', ...line, channel }),
          picture: (picture, channel) => tell({ event: 'picture', ...picture, channel }),
          mistuned: (signal) => tell(warningEvent(mistunedWarning(signal))),
          unknownVis: (header) => options.mode || tell(warningEvent(unknownVisWarning(header))),
        }),
    );
  },
);
