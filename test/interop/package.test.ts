import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { cardPng } from '../support/card.ts';
import { expectEveryPartWorks } from '../support/installed.ts';
import { run, useFolder } from '../support/outside.ts';
import { COMMAND, spawnService } from '../support/processes.ts';

const folder = useFolder();
const repository = join(folder, 'repository');

const PROGRAM = `
import { readFileSync } from 'node:fs';
import { type Media, sstv } from 'slowcast';

const media: Media = await sstv(readFileSync('card.png'), { mode: 'robot8bw', caption: 'Hi' });
process.stdout.write(await media.bytes());
`;

/** A repository of the files as they are now, with nothing built or installed. */
beforeAll(() => {
  const files = String(run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'])).split('\0');
  for (const file of files.filter((name) => existsSync(name))) cpSync(file, join(repository, file));
  const git = (...args) =>
    run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.org', ...args], { cwd: repository });
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Snapshot');
});

const SOURCES = {
  'npm pack': () => join(folder, String(run('npm', ['pack', '--silent', '--pack-destination', folder])).trim()),
  'a git URL': () => `git+file://${repository}`,
};

test.each(Object.keys(SOURCES))('installed from %s, the command, the service and the library agree', async (name) => {
  const cwd = join(folder, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(cwd, 'card.png'), await cardPng(160, 120));
  run('npm', ['install', '--prefer-offline', SOURCES[name]()], { cwd });

  const command = join(cwd, 'node_modules/.bin/slowcast');
  const fromCommand = run(command, ['sstv', 'card.png', '--mode', 'robot8bw', '--caption', 'Hi'], { cwd });
  expect(fromCommand.toString('latin1', 8, 12)).toBe('WAVE');
  const scene = resolve('examples/title-card.json');
  expect(run(command, ['cdg', scene], { cwd }).equals(run(process.execPath, [COMMAND, 'cdg', scene]))).toBe(true);

  writeFileSync(join(cwd, 'program.ts'), PROGRAM);
  const types = ['--types', 'node', '--typeRoots', resolve('node_modules/@types')];
  run(
    resolve('node_modules/.bin/tsc'),
    ['program.ts', '--strict', '--module', 'nodenext', '--target', 'es2023', '--skipLibCheck', ...types],
    { cwd },
  );
  expect(run('node', ['program.js'], { cwd }).equals(fromCommand)).toBe(true);

  const service = await spawnService({ command: [command, 'serve'], cwd });
  try {
    const response = await fetch(`${service.url}/sstv?mode=robot8bw&caption=Hi`, {
      method: 'POST',
      body: readFileSync(join(cwd, 'card.png')),
    });
    expect(fromCommand.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
    await expectEveryPartWorks(service.url);
  } finally {
    expect(await service.stop()).toBe(0);
  }
});
