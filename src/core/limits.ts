import { Problem } from './problem.ts';

export interface Limits {
  /** Of one picture. */
  readonly maxPixels: number;
  /** Of audio in or out, or of a scene. */
  readonly maxSeconds: number;
  /** Of a scene or a sequence. */
  readonly maxSteps: number;
}

export const NO_LIMITS: Limits = { maxPixels: Infinity, maxSeconds: Infinity, maxSteps: Infinity };

const KINDS = {
  maxPixels: { code: 'too-many-pixels', unit: 'pixels', remedy: 'Shrink it', setting: 'SLOWCAST_MAX_PIXELS' },
  maxSeconds: { code: 'too-long', unit: 'seconds', remedy: 'Shorten it', setting: 'SLOWCAST_MAX_SECONDS' },
  maxSteps: { code: 'too-many-steps', unit: 'steps', remedy: 'Split it', setting: 'SLOWCAST_MAX_STEPS' },
} as const;

/** Throws a 413 that names the limit and its setting. `subject` opens the message: "The picture". */
export function assertWithin(limits: Limits, limit: keyof Limits, amount: number, subject: string): void {
  if (amount <= limits[limit]) return;
  const { code, unit, remedy, setting } = KINDS[limit];
  const detail = `${subject} comes to ${Math.ceil(amount)} ${unit}, and the limit is ${limits[limit]}.`;
  throw new Problem(413, code, `${detail} ${remedy}, or raise ${setting}.`);
}

export const jobTooLong = (maxJobSeconds: number): Problem =>
  new Problem(
    413,
    'job-too-long',
    `The work took more than ${maxJobSeconds} seconds. Send less at a time, or raise SLOWCAST_MAX_JOB_SECONDS.`,
  );

export const MEGABYTE = 2 ** 20;

export const megabytes = (bytes: number): string => `${Number((bytes / MEGABYTE).toPrecision(4))} MB`;

export const tooMuchMemory = (cause: string): Problem =>
  new Problem(413, 'too-much-memory', `${cause} Send something smaller, or raise SLOWCAST_MAX_MEMORY_MB.`);

/** How V8 and Node say that an array, a string or a heap cannot be any larger. */
export const isOutOfMemory = (error: unknown): boolean =>
  error instanceof Error &&
  !(error instanceof Problem) &&
  /allocation failed|Invalid string length|Cannot create a string longer|Memory\.grow|out of memory/i.test(
    error.message,
  );

export const outOfMemory = (): Problem =>
  new Problem(413, 'too-much-memory', 'The work needs more memory than this machine gives it. Send something smaller.');
