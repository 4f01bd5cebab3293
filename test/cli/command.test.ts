import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { flagsOf, respell } from '../../src/cli/flags.ts';
import { queryOptions } from '../../src/cli/invocation.ts';
import { fromSstvHabits } from '../../src/cli/sstv-habits.ts';
import { OPERATIONS } from '../../src/operations/operations.ts';
import { sstv } from '../../src/operations/sstv/send.ts';
import { cardPng } from '../support/card.ts';
import { useFolder } from '../support/outside.ts';
import { COMMAND, slowcast, spawnService } from '../support/processes.ts';
import { listen } from '../support/raw-client.ts';
import { bodyOf, useService } from '../support/service.ts';

const service = useService();
const cwd = useFolder();
const picture = await cardPng(200, 100);
writeFileSync(join(cwd, 'in.png'), picture);
symlinkSync('in.png', join(cwd, 'alias.png'));
const here = (line, input?) => slowcast(line.split(' '), { cwd, input });
const saved = (name) => readFileSync(join(cwd, name));
const overHttp = async (query) => bodyOf(await service.post('/sstv', picture, query));

describe.concurrent('slowcast', () => {
  test('gives the bytes of the service, from pipe to pipe', async () => {
    const { stdout, stderr, status } = await here('sstv - - --mode r12 --level -6 --vox --cw-id K', picture);
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout.equals(await overHttp({ mode: 'r12', level: -6, vox: true, cwId: 'K' }))).toBe(true);
  });

  test("takes pySSTV's flags unchanged", async () => {
    await here(
      'sstv --mode Robot8BW --rate 11025 --bits 8 --chan 2 --vox --fskid N0CALL --resize --keep-aspect-ratio --resample bicubic in.png py.wav',
    );
    const query = {
      mode: 'robot8bw',
      rate: 11025,
      bits: 8,
      channels: 2,
      vox: true,
      fskId: 'N0CALL',
      fit: 'cover',
      kernel: 'cubic',
    };
    expect(saved('py.wav').equals(await overHttp(query))).toBe(true);
  });

  test("takes libsstv's order of arguments, and writes through a link", async () => {
    writeFileSync(join(cwd, 'target.wav'), 'old');
    symlinkSync('target.wav', join(cwd, 'link.wav'));
    await here('sstv ROBOT_C12 in.png link.wav 8000');
    expect(saved('target.wav').equals(await overHttp({ mode: 'robot12', rate: 8000, fit: 'fill' }))).toBe(true);
    expect(lstatSync(join(cwd, 'link.wav')).isSymbolicLink()).toBe(true);
  });

  test('has a subcommand for every route, with help from its schema', async () => {
    const help = String((await here('--help')).stdout);
    for (const { path } of OPERATIONS) expect(help).toContain(`  ${path.slice(1).replace('/', ' ')}  `);
    expect(String((await here('help sstv preview')).stdout)).toMatch(
      /--caption-position <value>\s+Where the caption goes/,
    );
  });

  test.each([
    ['sstv in.png kept.wav --mode pd91', 2, 'Did you mean "pd90"'],
    ['sstv in.png kept.wav --mdoe pd90', 2, 'Did you mean --mode'],
    ['sstv in.png kept.wav --max-pixels 10', 1, 'raise --max-pixels'],
    ['sstv absent.png kept.wav', 3, 'Cannot read "absent.png": no such file'],
    ['sstv in.png absent/out.wav', 3, 'Cannot write "absent/out.wav"'],
    ['sstv in.png alias.png', 2, 'both the input and the output'],
    ['sstv preview in.png kept.wav', 2, 'cannot be written as .wav'],
    ['sstv in.png kept.wav --vox false', 2, '--vox=false'],
    ['serve --port eighty', 2, 'PORT'],
  ])('%s exits with %i, and leaves files as they were', async (line, code, words) => {
    writeFileSync(join(cwd, 'kept.wav'), 'kept');
    const { status, stderr } = await here(line);
    expect([status, stderr]).toEqual([code, expect.stringContaining(words)]);
    expect(saved('in.png').equals(picture) && saved('kept.wav').length <= 4).toBe(true);
  });

  test('leaves no half-written file when it is stopped', async () => {
    const folder = join(cwd, 'stopped');
    mkdirSync(folder);
    const child = spawn(
      process.execPath,
      [COMMAND, 'sstv', '../in.png', 'out.raw', ...'--mode p7 --rate 192000 --channels 8 --bits 64f'.split(' ')],
      { cwd: folder },
    );
    await vi.waitFor(() => expect(readdirSync(folder)).toHaveLength(1), { timeout: 30_000, interval: 5 });
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expect([readdirSync(folder), existsSync(join(folder, 'out.raw'))]).toEqual([[], false]);
  });

  test('ends quietly when its reader leaves', async () => {
    const child = spawn(process.execPath, [COMMAND, 'sstv', 'in.png', '-'], { cwd });
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['', [141, null]]);
  });

  test('serve stops when `npm start` is stopped', async () => {
    const { url, stop } = await spawnService({ command: ['npm', 'start', '--silent'] });
    await stop();
    await vi.waitFor(() => expect(fetch(`${url}/healthz`)).rejects.toThrow(), 30_000);
  });

  test('serve has a handler for a SIGTERM that comes while it loads, as process 1 needs', async () => {
    const script = (code) => `data:text/javascript,${encodeURIComponent(code)}`;
    const hook = script(`export function resolve(name, context, next) {
      if (name === 'fastify') process.kill(process.pid, 'SIGTERM');
      return next(name, context);
    }`);
    const register = script(`import { register } from 'node:module'; register(${JSON.stringify(hook)});`);
    const command = [process.execPath, '--import', register, COMMAND, 'serve'];
    await expect(spawnService({ command })).rejects.toThrow('exited with 0 before it listened');
  });

  test('serve finishes its streams after SIGTERM, and exits with 0', async () => {
    const { url, stop } = await spawnService();
    const response = await listen(`${url}/sstv?mode=pd290`, picture);
    const exited = stop();
    await vi.waitFor(async () => expect((await fetch(`${url}/readyz`)).status).toBe(503), 30_000);
    expect((await buffer(response)).length).toBe(Number(response.headers['x-total-bytes']));
    expect(await exited).toBe(0);
  });
});

test('flags may be spelt as options are, and their values are left alone', () => {
  const flags = Object.entries(sstv.options.properties).flatMap(([name, schema]) => flagsOf(name, schema));
  expect(respell(['--fskId=K1A', '--vox=off', '--VOX=1', '--caption', '--cwid', '--', '--cwid'], flags)).toEqual([
    '--fsk-id=K1A',
    '--no-vox',
    '--vox',
    '--caption',
    '--cwid',
    '--',
    '--cwid',
  ]);
});

test("pySSTV's fits map to ours, and a contradiction is refused", () => {
  const fitOf = (options) => fromSstvHabits({ paths: ['a', 'b'], options }).options.fit;
  expect([{}, { resize: true }, { resize: true, keepAspectRatio: true, keepAspect: true }].map(fitOf)).toEqual([
    undefined,
    'fill',
    'contain',
  ]);
  expect(() => fitOf({ resize: true, fit: 'cover' })).toThrow('twice');
});

test("the output's extension gives the format, unless one is asked for", () => {
  const formatOf = (output, options = {}) => queryOptions(sstv, options, output).format;
  expect([
    formatOf('a.AU'),
    formatOf('a.ogg'),
    formatOf('a.bin'),
    formatOf(undefined),
    formatOf('a.au', { format: 'raw' }),
  ]).toEqual(['au', 'opus', undefined, undefined, 'raw']);
});
