import Type from 'typebox';
import { eventSchema, TIME } from '../../../pipeline/live/events.ts';
import type { LiveOperation } from '../../../pipeline/live/operation.ts';
import { PICTURE } from '../decode/decode.ts';
import { framePng } from '../frame-png.ts';
import type { SstvFinding } from './decoder-task.ts';
import { SSTV_RECEIVE_OPTIONS } from './options.ts';

export interface PictureEvent extends Omit<Extract<SstvFinding, { event: 'picture' }>, 'rgb'> {
  readonly time: string;
  readonly png: Uint8Array;
}

export type SstvEvent = Exclude<SstvFinding, { event: 'picture' }> | PictureEvent;

const { mode, variant, startMs, channel } = PICTURE.properties;
const SIZE = { width: Type.Integer(), height: Type.Integer() };

export const sstvReceive: LiveOperation<typeof SSTV_RECEIVE_OPTIONS, SstvFinding, SstvEvent> = {
  path: '/sstv/receive',
  summary: 'Receive pictures live, for as long as sound comes',
  options: SSTV_RECEIVE_OPTIONS,
  events: [
    eventSchema('start', 'A picture was found.', { mode, variant, ...SIZE, startMs, channel }),
    eventSchema('row', 'With "rows". The finished picture is straighter and cleaner.', {
      row: Type.Integer(),
      rgb: Type.String({ contentEncoding: 'base64', description: 'Three bytes a pixel.' }),
      channel,
    }),
    eventSchema('picture', 'It is finished.', { ...PICTURE.properties, ...SIZE, time: TIME }),
  ],
  load: async () => (await import('./decoder-task.ts')).sstvStreamDecoder,
  async present(event, { aspect }, context) {
    if (event.event !== 'picture') return event;
    const { rgb, ...picture } = event;
    return { ...picture, time: new Date().toISOString(), png: await framePng(rgb, picture.mode, aspect, context) };
  },
};
