import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PictureFolder } from '../../src/cli/picture-folder.ts';
import { modem, sstv } from '../../src/index.ts';
import { cardPng } from '../support/card.ts';
import { liveCommand } from '../support/live.ts';
import { useFolder } from '../support/outside.ts';

const top = useFolder();
const card = await cardPng(160, 120);
const wav = await (await sstv(card, { mode: 'robot8bw', rate: 8000, tailMs: 8000, fskId: '$(>X);../A' })).bytes();

function station(name, args) {
  const cwd = join(top, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'one.wav'), wav);
  return { ...liveCommand(args, { cwd }), cwd, read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

describe.concurrent('the receive commands', () => {
  test('save, run the hook, go on when saving fails, and keep what is in hand at a signal', async () => {
    const hook = 'cat /dev/stdin > event.json; echo "saw $PICTURE_FILE"; exit 3';
    const live = station('saving', [
      'sstv',
      'receive',
      'new/out',
      '--name',
      '{fskId}',
      '--min-rows',
      '40',
      '--exec',
      hook,
    ]);
    await live.send(wav);
    const picture = await live.next('picture');
    expect(picture).toMatchObject({ file: join('new/out', '$(_X);__A.png'), fskId: '$(>X);../A' });
    expect(await live.next('warning')).toMatchObject({
      code: 'exec-failed',
      detail: expect.stringContaining('code 3'),
    });
    expect([JSON.parse(live.read('event.json')), existsSync(join(live.cwd, picture.file))]).toEqual([picture, true]);

    rmSync(join(live.cwd, 'new'), { recursive: true });
    writeFileSync(join(live.cwd, 'new'), 'in the way');
    await live.send(wav.subarray(44));
    expect([(await live.next('picture')).file, (await live.next('warning')).code]).toEqual([null, 'save-failed']);

    await live.send(wav.subarray(44, 60_044));
    for (const _ of [1, 2, 3]) await live.next('start');
    live.child.kill('SIGHUP');
    expect([await live.closed, live.names().at(-1), live.stderr()]).toEqual([0, 'end', `saw ${picture.file}\n`]);
    expect([(await live.next('picture')).file, live.all('warning').length]).toEqual([null, 2]);
  });

  test('start a recorder again when it ends, and end it with themselves', async () => {
    const recorder =
      'if [ -e ran ]; then echo $$ > pid; cat one.wav > /dev/stdout; sleep 60; else head -c 30 one.wav; > ran; exit 7; fi';
    const live = station('restarting', ['sstv', 'receive', '--from', recorder, '--rig', '127.0.0.1:1']);
    expect(await live.next('picture')).toMatchObject({
      hz: null,
      file: expect.stringMatching(/^\d{8}T\d{6}Z-robot8bw.png$/),
    });
    live.child.kill('SIGTERM');
    expect(await live.closed).toBe(0);
    expect(live.all('warning').map(({ code }) => code)).toEqual(['damaged-audio', 'recorder-ended', 'rig-failed']);
    expect(live.all('warning')[1].detail).toContain('exit code 7');
  });

  test('give up on a recorder whose output is no sound', async () => {
    const live = station('noise', ['sstv', 'receive', '--from', 'yes']);
    expect([await live.closed, live.events.at(-1).status, live.stderr()]).toEqual([
      1,
      415,
      expect.stringContaining('inRate'),
    ]);
  });

  test('hand messages to the hook in order, and wait for it', async () => {
    const live = station('messages', ['modem', 'receive', '--in-rate', '16000', '--exec', 'sleep 0.1; cat >> log']);
    for (const text of ['one', 'two', 'three'])
      await live.send(await (await modem(text, { format: 'raw', rate: 16000 })).bytes());
    expect(await live.finish()).toBe(0);
    expect(live.all('message').map(({ data }) => atob(data))).toEqual(['one', 'two', 'three']);
    expect(
      live
        .read('log')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual(live.all('message'));
  });
});

test('names are safe, stay in the folder and are never used twice', async () => {
  const path = join(top, 'names');
  const fields = { time: '2026-12-23T18:05:09.123Z', mode: 'pd90', fskId: 'CON', hz: null };
  for (const pattern of ['{fskId}', '{fskId}.PNG', '../{hz}/{time}.png', '.png'])
    await new PictureFolder(path, pattern).save(card, fields);
  expect(readdirSync(path).sort()).toEqual(['CON_-2.png', 'CON_.png', '__unknown_20261223T180509Z.png', 'unknown.png']);
  expect(() => new PictureFolder(path, '{fskid}')).toThrow('Did you mean {fskId}?');
});
