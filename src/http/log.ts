import { type DestinationStream, type Logger, pino } from 'pino';
import type { Settings } from './settings.ts';

/** A shorter key could be any word or number of a line, and is no secret anyway. */
const SHORTEST_MASKED_KEY = 8;

/** Plugins log whole requests at the lowest levels, and a client may put its key in a path or an id. */
export function createLog(settings: Settings, logTo?: DestinationStream): Logger {
  const keys = settings.SLOWCAST_API_KEYS.filter(({ length }) => length >= SHORTEST_MASKED_KEY);
  const spellings = keys.flatMap((key) => [JSON.stringify(key).slice(1, -1), Buffer.from(key).toString('base64url')]);
  return pino(
    {
      level: settings.LOG_LEVEL,
      redact: { paths: ['busboyOptions.headers', 'err.rawPacket'], remove: true },
      hooks: { streamWrite: (line) => spellings.reduce((masked, key) => masked.replaceAll(key, '[key]'), line) },
    },
    logTo,
  );
}
