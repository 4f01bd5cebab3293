import { createRequire } from 'node:module';

/** Loaded on first use: most commands read no text. */
export const iconv = (): typeof import('iconv-lite') => createRequire(import.meta.url)('iconv-lite');
