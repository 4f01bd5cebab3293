import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import Type, { type Static } from 'typebox';
import { usableCores } from '../core/cores.ts';
import { nearest } from '../core/names.ts';
import { Problem, quote } from '../core/problem.ts';
import { namedPlaces } from '../media/font/places.ts';
import { checkOptions } from '../pipeline/schema/check.ts';
import { choice, integer, number, record } from '../pipeline/schema/fields.ts';

const seconds = (fallback: number, description: string): Type.TNumber =>
  number(0.001, 1_000_000, { default: fallback, description });
const list = (description: string): Type.TString =>
  Type.String({ default: '', description: `${description}, separated by commas.` });

export const SETTINGS = record({
  HOST: Type.String({ default: '127.0.0.1', description: 'The address to listen on.' }),
  PORT: integer(0, 65535, { default: 8080, description: 'The port to listen on.' }),
  LOG_LEVEL: choice(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'], {
    default: 'info',
    aliases: { warning: 'warn' },
    description: 'The least that is logged.',
  }),
  SLOWCAST_WORKERS: Type.Optional(
    integer(1, 1024, {
      description: 'Tasks that run side by side; by default the cores available, and at least 2.',
    }),
  ),
  SLOWCAST_MAX_UPLOAD_MB: number(0.001, 4000, { default: 400, description: 'The size of one request.' }),
  SLOWCAST_MAX_PIXELS: integer(1, 2 ** 32, { default: 128_000_000, description: 'The size of one picture.' }),
  SLOWCAST_MAX_SECONDS: seconds(3600, 'The length of audio in or out, or of a scene.'),
  SLOWCAST_MAX_STEPS: integer(1, 100_000_000, { default: 200_000, description: 'The steps of a scene or a sequence.' }),
  SLOWCAST_MAX_JOB_SECONDS: seconds(300, 'The time for which one request has work running. Listening does not count.'),
  SLOWCAST_MAX_STREAMS: integer(1, 1_000_000, {
    default: 256,
    description: 'Requests open at once, from upload to last byte.',
  }),
  SLOWCAST_MAX_RECEIVERS: integer(0, 1_000_000, { default: 32, description: 'Live streams open at once.' }),
  SLOWCAST_MAX_QUEUE: integer(0, 1_000_000, {
    default: 256,
    description: 'Requests waiting for work, beyond one for each worker.',
  }),
  SLOWCAST_MAX_MEMORY_MB: number(0.001, 10_000_000, {
    default: 2048,
    description: 'What all requests together may add to the process and its children.',
  }),
  SLOWCAST_STALL_SECONDS: seconds(
    30,
    'How long an upload may bring under 1 KiB, or a listener may lag behind playback.',
  ),
  SLOWCAST_KEEP_ALIVE_SECONDS: seconds(
    75,
    'How long an idle connection is kept. Make it longer than your load balancer does.',
  ),
  SLOWCAST_FONTS: Type.String({
    default: '',
    description:
      "Font files or folders, separated by commas, for characters that the bundled font lacks; or `none`. By default, the system's font folders.",
  }),
  SLOWCAST_API_KEYS: list('Bearer keys'),
  SLOWCAST_RATE_LIMIT: Type.Union(
    [integer(0, 1e9, { description: 'Requests a minute.' }), choice(['off'], { description: 'No limit.' })],
    {
      default: 'off',
      description: 'Requests a minute, for each key or else each address. 0 is off.',
    },
  ),
  SLOWCAST_CORS_ORIGINS: list('Origins whose pages may call the service, or `*`'),
  SLOWCAST_TRUST_PROXY: list(
    'Proxies whose X-Forwarded-For is believed: addresses, CIDR ranges, `loopback`, `linklocal` or `uniquelocal`',
  ),
});

type Environment = Readonly<Record<string, string | undefined>>;

interface ListRule {
  readonly accepts: (item: string) => boolean;
  /** Follows "must be". */
  readonly expected: string;
  readonly secret?: boolean;
}

function isProxy(item: string): boolean {
  const [, address = '', prefixBits = '1'] = /^([^/]+)(?:\/(\d+))?$/.exec(item) ?? [];
  const maxBits = { 4: 32, 6: 128 }[isIP(address)] ?? 0;
  return /^(loopback|linklocal|uniquelocal)$/.test(item) || (Number(prefixBits) >= 1 && Number(prefixBits) <= maxBits);
}

const LISTS = {
  SLOWCAST_API_KEYS: { accepts: (item) => /^[!-~]+$/.test(item), expected: 'ASCII without spaces', secret: true },
  SLOWCAST_CORS_ORIGINS: {
    accepts: (item) => item === '*' || URL.parse(item)?.origin === item,
    expected: '* or an origin such as https://example.org, with no path',
  },
  SLOWCAST_TRUST_PROXY: { accepts: isProxy, expected: 'an address, a CIDR range, loopback, linklocal or uniquelocal' },
} satisfies Record<string, ListRule>;

export type Settings = Omit<Static<typeof SETTINGS>, keyof typeof LISTS | 'SLOWCAST_RATE_LIMIT'> &
  Record<keyof typeof LISTS, string[]> &
  Record<'SLOWCAST_WORKERS' | 'SLOWCAST_RATE_LIMIT', number>;

function readList(name: keyof typeof LISTS, text: string): string[] {
  const { accepts, expected, secret }: ListRule = LISTS[name];
  const items = text.split(',').flatMap((item) => item.trim() || []);
  // A list of commas alone must not leave the service without keys.
  const bad = text && items.length === 0 ? text : items.find((item) => !accepts(item));
  if (bad === undefined) return items;
  throw new Problem(
    400,
    'bad-setting',
    `Each item of ${name} must be ${expected}${secret ? '' : `, not ${quote(bad)}`}.`,
  );
}

/** Reads a limit such as 128,000,000 or 128_000_000. */
const ungrouped = (name: string, text = ''): string =>
  name.includes('_MAX_') && /^\d{1,3}([,_]\d{3})+$/.test(text) ? text.replace(/\D/g, '') : text;

export function readSettings(environment: Environment): Settings {
  const given = Object.keys(SETTINGS.properties).map((name) => [
    name,
    ungrouped(name, environment[name]?.trim()) || undefined,
  ]);
  const settings = checkOptions(SETTINGS, Object.fromEntries(given));
  const absent = namedPlaces(settings.SLOWCAST_FONTS).find((place) => !existsSync(place));
  if (absent) {
    throw new Problem(400, 'bad-setting', `SLOWCAST_FONTS names ${quote(absent)}, which is not there. Correct it.`);
  }
  return {
    ...settings,
    SLOWCAST_WORKERS: Math.max(2, settings.SLOWCAST_WORKERS ?? usableCores()),
    SLOWCAST_RATE_LIMIT: settings.SLOWCAST_RATE_LIMIT === 'off' ? 0 : settings.SLOWCAST_RATE_LIMIT,
    SLOWCAST_API_KEYS: readList('SLOWCAST_API_KEYS', settings.SLOWCAST_API_KEYS),
    SLOWCAST_CORS_ORIGINS: readList('SLOWCAST_CORS_ORIGINS', settings.SLOWCAST_CORS_ORIGINS),
    SLOWCAST_TRUST_PROXY: readList('SLOWCAST_TRUST_PROXY', settings.SLOWCAST_TRUST_PROXY),
  };
}

/** Kubernetes sets these for a Service called slowcast, and the last is read by the tests. */
const NOT_SETTINGS = /^SLOWCAST_(SERVICE_|PORT|CORPUS)/;

/** What to say about variables that look like settings and are not. */
export const strayVariables = (environment: Environment): string[] =>
  Object.keys(environment)
    .filter(
      (name) => name.startsWith('SLOWCAST_') && !NOT_SETTINGS.test(name) && !Object.hasOwn(SETTINGS.properties, name),
    )
    .map(
      (name) =>
        `${name} is not a setting, and has no effect. Did you mean ${nearest(name, Object.keys(SETTINGS.properties))}?`,
    );
