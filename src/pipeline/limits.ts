import Type from 'typebox';
import { number, record } from './schema/fields.ts';

const limit = (description: string): Type.TOptional<Type.TNumber> =>
  Type.Optional(number(0, Number.MAX_SAFE_INTEGER, { description }));

/** The limits that the command and the library take. The service has settings for them. */
export const LIMITS = record({
  maxPixels: limit('Refuses a larger picture.'),
  maxSeconds: limit('Refuses longer audio or a longer scene.'),
  maxSteps: limit('Refuses a scene or sequence with more steps.'),
});

/** A refusal's words with the setting that it names, such as SLOWCAST_MAX_PIXELS, respelt from `pixels`. */
export const respellLimits = (detail: string, respell: (limit: string) => string): string =>
  detail.replace(/(?<=raise )SLOWCAST_MAX_(PIXELS|SECONDS|STEPS)/g, (_, name: string) => respell(name.toLowerCase()));
