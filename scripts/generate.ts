// Rewrites the files that are made from the source. Tests fail while one is out of date.
import { writeFileSync } from 'node:fs';
import { openApiYaml } from '../src/http/openapi.ts';

writeFileSync('openapi.yaml', openApiYaml());
