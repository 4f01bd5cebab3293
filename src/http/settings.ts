import { availableParallelism } from 'node:os';
import Type, { type Static } from 'typebox';
import { checkOptions } from '../render/schema/check.ts';
import { choice, integer, number, record, text } from '../render/schema/fields.ts';

export const SETTINGS = record({
  HOST: text(255, { default: '127.0.0.1', description: 'The address to listen on.' }),
  PORT: integer(0, 65535, { default: 8080, description: 'The port to listen on.' }),
  LOG_LEVEL: choice(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'], {
    default: 'info',
    description: 'The least that is logged.',
  }),
  SLOWCAST_WORKERS: Type.Optional(
    integer(2, 1024, { description: 'Worker threads; by default the cores available, and at least 2.' }),
  ),
  SLOWCAST_MAX_UPLOAD_MB: number(0.001, 4000, { default: 400, description: 'The size of one request.' }),
  SLOWCAST_MAX_PIXELS: integer(1, 2 ** 32, { default: 128_000_000, description: 'The size of one picture.' }),
  SLOWCAST_MAX_SECONDS: number(0.001, 1e7, {
    default: 3600,
    description: 'The length of audio in or out, or of a scene.',
  }),
  SLOWCAST_MAX_STEPS: integer(1, 1e8, { default: 200_000, description: 'The steps of a scene or a sequence.' }),
  SLOWCAST_MAX_JOB_SECONDS: number(0.001, 1e6, {
    default: 300,
    description: 'The time of one piece of work. Listening does not count.',
  }),
});

export type Settings = Static<typeof SETTINGS> & { readonly SLOWCAST_WORKERS: number };

export const MEGABYTE = 2 ** 20;

/** Reports every bad value at once. */
export function readSettings(environment: Readonly<Record<string, string | undefined>>): Settings {
  const given = Object.keys(SETTINGS.properties).map((name) => [name, environment[name]?.trim() || undefined]);
  const settings = checkOptions(SETTINGS, Object.fromEntries(given));
  return { SLOWCAST_WORKERS: Math.max(2, availableParallelism()), ...settings };
}
