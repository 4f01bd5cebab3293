import { createRequire } from 'node:module';

/** Its CommonJS build, which Node loads in half the time of the other. */
export const sharp: typeof import('sharp').default = createRequire(import.meta.url)('sharp');
