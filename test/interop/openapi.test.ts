import { cpSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { run, useFolder } from '../support/outside.ts';
import { execute } from '../support/processes.ts';
import { useService } from '../support/service.ts';

const service = useService();
const cwd = useFolder();

/** Not among our own packages: the generator needs TypeScript 5, and npm holds one version of a peer. */
const TOOLS = ['openapi-typescript@7.13.0', 'openapi-fetch@0.17.0', 'typescript@5.9.3'];

const GENERATE = `
import { writeFileSync } from 'node:fs';
import generate, { astToString } from 'openapi-typescript';
import ts from 'typescript';

const transform = ({ format }) => (format === 'binary' ? ts.factory.createTypeReferenceNode('Blob') : undefined);
writeFileSync('slowcast.d.ts', astToString(await generate(new URL('slowcast.yaml', import.meta.url), { transform })));
`;

test('a typed client made by openapi-typescript compiles, and its calls succeed', async () => {
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(cwd, 'generate.js'), GENERATE);
  cpSync('openapi.yaml', join(cwd, 'slowcast.yaml'));
  cpSync('test/interop/typed-client.mts', join(cwd, 'client.mts'));
  run('npm', ['install', '--prefer-offline', '--ignore-scripts', '--no-audit', ...TOOLS], { cwd });
  run(process.execPath, ['generate.js'], { cwd });
  const flags = '--strict --skipLibCheck --module nodenext --target es2022 --types node'.split(' ');
  run('npx', ['tsc', ...flags, '--typeRoots', resolve('node_modules/@types'), 'client.mts'], { cwd });

  const args = ['client.mjs', service.url, resolve('examples/sunset.jpg')];
  const { status, stderr } = await execute(process.execPath, args, { cwd });
  expect(status, stderr).toBe(0);
});
