import { setImmediate } from 'node:timers/promises';
import type { Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';

/**
 * A typesetter for one job. It draws with `upload`, a TrueType or OpenType file, and with the bundled font wherever
 * that has no glyph. It uses nothing of the system's, so the pixels are the same on every machine.
 */
export async function openTypesetter(warnings: Warnings, upload?: Uint8Array): Promise<Typesetter> {
  // HarfBuzz compiles its WebAssembly on import, which only those who draw text should wait for.
  const { FontTypesetter } = await import('./typesetter.ts');
  // Earlier uploads are freed by finalizers, which run only when the event loop turns, and a worker's seldom does.
  if (upload) await setImmediate();
  return new FontTypesetter(warnings, upload);
}
