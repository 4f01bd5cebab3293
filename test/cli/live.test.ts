import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { audio, cdg, modem, sstv, sstvDecode } from '../../src/index.ts';
import { cardPng, pixelsOf } from '../support/card.ts';
import { useFolder } from '../support/outside.ts';
import { COMMAND, slowcast } from '../support/processes.ts';
import { psnrDb } from '../support/signal.ts';

const cwd = useFolder();
const picture = await cardPng(160, 120);
const bytes = async (media) => (await media).bytes();
const until = (check) => vi.waitFor(check, 30_000);

/** A command whose input stays open, as a recorder's does. */
function listening(line) {
  const child = spawn(process.execPath, [COMMAND, ...line.split(' ')], { cwd });
  const heard = { stdout: '', stderr: '' };
  for (const name of Object.keys(heard))
    child[name].on('data', (chunk) => Object.assign(heard, { [name]: heard[name] + chunk }));
  const end = async () => {
    child.stdin.end();
    return (await once(child, 'close'))[0];
  };
  return { heard, feed: (chunk) => child.stdin.write(chunk), end };
}

describe.concurrent('a live pipe', () => {
  test('has each picture saved as it ends, and overwrites none', async () => {
    const wav = await bytes(sstv(picture, { mode: 'robot8bw', rate: 8000, tailMs: 6000, fskId: 'K1A' }));
    writeFileSync(join(cwd, 'sstv-1.png'), 'from an earlier pass');
    const { feed, heard, end } = listening('sstv decode -');
    // arecord declares a size that it may never reach.
    feed(Buffer.from(wav).fill(Buffer.from([0, 0, 0, 0x80]), 40, 44));
    await until(() => expect(heard.stderr).toContain('saved sstv-2.png: robot8bw from K1A'));
    feed(wav.subarray(44, 100_000));
    expect(await end()).toBe(0);
    expect(heard.stderr).toMatch(/saved sstv-3.png.*incomplete-picture/s);
    expect(readFileSync(join(cwd, 'sstv-1.png'), 'utf8')).toBe('from an earlier pass');
    expect(
      psnrDb((await pixelsOf(join(cwd, 'sstv-2.png'))).data, (await pixelsOf(await bytes(sstvDecode(wav)))).data),
    ).toBeGreaterThan(50);
  });

  test('has each message written as it arrives, and a lost frame fails the command', async () => {
    const raw = (text) => bytes(modem(text, { format: 'raw', envelope: true, side: 'right' }));
    const { feed, heard, end } = listening('modem decode - --in-rate 48000 --in-channels 2');
    feed(Buffer.concat([await raw('first'), Buffer.alloc(400_000)]));
    await until(() => expect(heard.stdout).toBe('first'));
    const long = await raw('second '.repeat(20));
    feed(long.subarray(0, long.length >> 1));
    expect([await end(), heard.stdout, heard.stderr]).toEqual([
      1,
      'first',
      expect.stringContaining('missing from the output'),
    ]);
  });

  test('of compressed audio is read whole', async () => {
    const flac = await bytes(audio(await bytes(modem('whole')), { format: 'flac' }));
    expect(String((await slowcast(['modem', 'decode', '-'], { input: flac })).stdout)).toBe('whole');
  });

  test('of silence saves nothing', async () => {
    const { status } = await slowcast('sstv decode - none.png --in-rate 8000'.split(' '), {
      cwd,
      input: Buffer.alloc(80_000),
    });
    expect([status, existsSync(join(cwd, 'none.png'))]).toEqual([1, false]);
  });
});

test('every picture of a whole recording is saved, or else counted', async () => {
  const raw = await bytes(sstv(picture, { mode: 'robot8bw', format: 'raw', rate: 8000 }));
  const input = await bytes(audio(Buffer.concat([raw, raw, raw]), { inRate: 8000, format: 'flac' }));
  writeFileSync(join(cwd, 'three.flac'), input);
  const [file, piped, one] = await Promise.all(
    ['three.flac file.png', '- piped.png', 'three.flac'].map((ends) =>
      slowcast(`sstv decode ${ends}`.split(' '), { cwd, input }),
    ),
  );
  expect([file.status, piped.status, one.stderr]).toEqual([0, 0, expect.stringContaining('holds 3 pictures')]);
  for (const stem of ['file', 'piped']) {
    expect(readFileSync(join(cwd, `${stem}.png`))).toEqual(one.stdout);
    for (const number of [2, 3]) expect((await pixelsOf(join(cwd, `${stem}-${number}.png`))).height).toBe(120);
  }
});

test("a scene's src is a path from the scene's folder", async () => {
  const scene = { steps: [{ op: 'image', src: 'beside.png', quality: 'fast' }] };
  writeFileSync(join(cwd, 'beside.png'), picture);
  writeFileSync(join(cwd, 'scene.json'), JSON.stringify(scene));
  const { stdout } = await slowcast(['cdg', join(cwd, 'scene.json')]);
  expect(stdout.equals(await bytes(cdg(scene, {}, { files: { 'beside.png': picture } })))).toBe(true);
});
