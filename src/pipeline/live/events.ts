// What every live stream tells, whatever it listens for.
import Type, { type TObject, type TProperties } from 'typebox';
import { asBuffer } from '../../core/bytes.ts';
import type { Problem } from '../../core/problem.ts';

/** Bytes stay bytes until `eventText`. */
export interface LiveEvent {
  readonly event: string;
}

export type StreamEvent =
  | { readonly event: 'listening'; readonly rate: number; readonly channels: number }
  | { readonly event: 'level'; readonly dbfs: number | null }
  | WarningEvent;

export interface WarningEvent {
  readonly event: 'warning';
  readonly code: string;
  readonly detail: string;
}

export const END: LiveEvent = { event: 'end' };

export const warningEvent = ({ code, detail }: Omit<WarningEvent, 'event'>): WarningEvent => ({
  event: 'warning',
  code,
  detail,
});

export const problemEvent = ({ status, code, message }: Problem) => ({
  event: 'problem',
  status,
  code,
  detail: message,
});

/** One line of JSON, without its end. */
export const eventText = (event: LiveEvent): string =>
  JSON.stringify(
    Object.fromEntries(
      Object.entries(event).map(([name, value]) => [
        name,
        value instanceof Uint8Array ? asBuffer(value).toString('base64') : value,
      ]),
    ),
  );

export const eventSchema = (name: string, description: string, fields: TProperties = {}): TObject =>
  Type.Object({ event: Type.Literal(name), ...fields }, { description });

export const TIME = Type.String({ format: 'date-time', description: 'When it was given, in UTC.' });

const CAUSE = { code: Type.String(), detail: Type.String() };

export const STREAM_EVENTS = [
  eventSchema('listening', 'The format is known.', { rate: Type.Number(), channels: Type.Integer() }),
  eventSchema('level', 'Every 5 s of the wall clock.', {
    dbfs: Type.Union([Type.Number(), Type.Null()], { description: 'RMS since the last one; null if no sound came.' }),
  }),
  eventSchema('warning', 'Something was lost, and reception goes on.', CAUSE),
  eventSchema('problem', 'The stream ends for this reason.', { status: Type.Integer(), ...CAUSE }),
  eventSchema('end', 'Last, after all that was in hand.'),
];
