import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { useFolder } from '../support/outside.ts';
import { execute } from '../support/processes.ts';

const cwd = useFolder();

test("in another project, the library's bytes go into Blob, Response and FormData with no cast", async () => {
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/slowcast'), 'junction');
  cpSync('test/library/consumer.mts', join(cwd, 'consumer.mts'));
  const flags = '--strict --noEmit --skipLibCheck --module nodenext --target es2022 --types node'.split(' ');
  const args = [...flags, '--typeRoots', resolve('node_modules/@types'), 'consumer.mts'];
  const { stdout, status } = await execute(process.execPath, [resolve('node_modules/typescript/bin/tsc'), ...args], {
    cwd,
  });
  expect([String(stdout), status]).toEqual(['', 0]);
});
