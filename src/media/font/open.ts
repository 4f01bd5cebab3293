import { setImmediate } from 'node:timers/promises';
import type { Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';

/**
 * A typesetter for one job. It draws with `upload`, a TrueType or OpenType file, then with the bundled font, and
 * then with those of SLOWCAST_FONTS, which are not looked at until a character is missing.
 */
export async function openTypesetter(warnings: Warnings, upload?: Uint8Array): Promise<Typesetter> {
  // HarfBuzz compiles its WebAssembly on import, which only those who draw text should wait for.
  const { FontTypesetter } = await import('./typesetter.ts');
  // Earlier fonts are freed by finalizers, which run only when the event loop turns, and a worker's seldom does.
  await setImmediate();
  return new FontTypesetter(warnings, upload);
}
