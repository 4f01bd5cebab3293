// Rewrites the files that are made from the source. A test fails while one is out of date.
import { writeFileSync } from 'node:fs';
import { GENERATED } from './generated.ts';

for (const [path, make] of Object.entries(GENERATED)) writeFileSync(path, make());
