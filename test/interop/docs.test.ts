// Runs the `sh`, `js` and `python` blocks of each page, in order, as a reader would.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { cardPng } from '../support/card.ts';
import { run, useFolder } from '../support/outside.ts';
import { COMMAND, execute } from '../support/processes.ts';
import { bodyOf, useService } from '../support/service.ts';

const service = useService();
const folder = useFolder();
const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const INTERPRETERS = {
  sh: ['bash', '-eo', 'pipefail', '-c'],
  js: [process.execPath, '--input-type=module', '-e'],
  python: ['python3', '-c'],
};

const blocksOf = (page) => [...readFileSync(page, 'utf8').matchAll(/^```(sh|js|python)\n(.*?)^```$/gms)];

/** A machine with no sound card, on which curl fails when the service refuses. */
const PROGRAMS = {
  slowcast: `exec '${process.execPath}' '${COMMAND}' "$@"`,
  aplay: 'for last; do :; done; if [ -f "$last" ]; then test -s "$last"; else test "$(wc -c)" -gt 1000; fi',
  arecord: 'slowcast sstv photo.jpg - --mode robot8bw',
  curl: `case "$*" in *pd91* | *--fail*) ;; *) set -- --fail "$@" ;; esac; exec ${String(run('which', ['curl'])).trim()} --noproxy '*' "$@"`,
};

mkdirSync(join(folder, 'bin'));
for (const [name, script] of Object.entries(PROGRAMS))
  writeFileSync(join(folder, 'bin', name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
mkdirSync(join(folder, 'node_modules'));
symlinkSync(resolve('.'), join(folder, 'node_modules/slowcast'));

test.each(PAGES.filter((page) => blocksOf(page).length > 0))('the examples in %s run', async (page) => {
  const cwd = join(folder, page.replaceAll('/', '-'));
  cpSync('examples', join(cwd, 'examples'), { recursive: true });
  // The README's reader has nothing but the clone.
  if (page !== 'README.md') await sharp(await cardPng(640, 480)).toFile(join(cwd, 'photo.jpg'));
  const env = { ...process.env, no_proxy: '*', PATH: `${join(folder, 'bin')}:${process.env.PATH}` };
  for (const [, language, block] of blocksOf(page)) {
    const code = block.replaceAll('http://127.0.0.1:8080', service.url);
    const [program, ...flags] = INTERPRETERS[language];
    const { status, stderr } = await execute(program, [...flags, code], { cwd, env });
    expect(status, `${block}\n${stderr}`).toBe(0);
  }
  if (page.endsWith('clients.md')) {
    const expected = bodyOf(await service.post('/sstv?mode=pd90', readFileSync('examples/sunset.jpg')));
    for (const name of ['python.wav', 'node.wav'])
      expect(expected.equals(readFileSync(join(cwd, name))), name).toBe(true);
  }
});

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      if (!existsSync(path)) return true;
      return (
        anchor &&
        ![...readFileSync(path, 'utf8').matchAll(/^#+ (.+)$/gm)].some(([, heading]) => slug(heading) === anchor)
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !readFileSync('README.md', 'utf8').includes(`(${page})`))).toEqual([]);
});
