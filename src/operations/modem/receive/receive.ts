import Type from 'typebox';
import { eventSchema, TIME } from '../../../pipeline/live/events.ts';
import type { LiveOperation } from '../../../pipeline/live/operation.ts';
import { REPORT } from '../decode/decode-task.ts';
import type { MessageFinding } from './monitor.ts';
import { MODEM_RECEIVE_OPTIONS } from './options.ts';

export interface MessageEvent extends MessageFinding {
  readonly time: string;
}

export const modemReceive: LiveOperation<typeof MODEM_RECEIVE_OPTIONS, MessageFinding, MessageEvent> = {
  path: '/modem/receive',
  summary: "Receive a Quiet sender's messages live, for as long as sound comes",
  options: MODEM_RECEIVE_OPTIONS,
  events: [
    eventSchema('message', 'An enveloped message is whole or was given up, or a plain frame came.', {
      profile: Type.String(),
      data: Type.Union([Type.String({ contentEncoding: 'base64' }), Type.Null()], {
        description: 'Null for one that was given up.',
      }),
      complete: Type.Union([Type.Boolean(), Type.Null()], { description: 'Null for a plain frame.' }),
      loss: REPORT.properties.loss,
      time: TIME,
    }),
  ],
  load: async () => (await import('./monitor.ts')).modemStreamDecoder,
  present: async (event) => (event.event === 'message' ? { ...event, time: new Date().toISOString() } : event),
};
