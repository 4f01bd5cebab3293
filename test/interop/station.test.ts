// Live reception with a real browser, a real nginx, and Hamlib's dummy radio.
import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sstv, sstvDecode } from '../../src/index.ts';
import { launchChromium } from '../support/browser.ts';
import { cardPng, pixelsOf } from '../support/card.ts';
import { dummyRadio, freePort } from '../support/dummy-radio.ts';
import { liveCommand, livePost, liveSocket } from '../support/live.ts';
import { run, useFolder } from '../support/outside.ts';
import { COMMAND, slowcast } from '../support/processes.ts';
import { useService } from '../support/service.ts';
import { psnrDb } from '../support/signal.ts';
import { until } from '../support/transmitting.ts';

const KEY = 'a?b>>>c';
const service = useService({ SLOWCAST_API_KEYS: KEY });
const folder = useFolder();
const card = await cardPng(160, 120);
const bytes = async (media) => (await media).bytes();
const likenessDb = async (a, b) => psnrDb((await pixelsOf(a)).data, (await pixelsOf(b)).data);
writeFileSync(join(folder, 'card.png'), card);

async function listenTab(browser, url = service.url) {
  const page = await browser.newPage();
  await page.goto(url);
  await page.getByLabel('API key').fill(KEY);
  await page.keyboard.press('Enter');
  await page.getByRole('tab', { name: 'Listen' }).click();
  const tab = page.locator('#listen');
  await tab.getByRole('option', { name: 'Any' }).waitFor({ state: 'attached' });
  const text = (selector) => expect.poll(() => tab.locator(selector).first().textContent(), { timeout: 60_000 });
  /** The share of a canvas that has been drawn on. */
  const drawn = (selector) =>
    tab.locator(selector).evaluate((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((value, at) => at % 4 === 3 && value > 0).length / (data.length / 4);
    });
  return { page, tab, text, drawn };
}

test('Chromium receives a picture from its microphone and from a file, and says why it has no microphone', async () => {
  const wav = join(folder, 'microphone.wav');
  writeFileSync(wav, await bytes(sstv(card, { mode: 'robot12', fskId: '<B>K1A', leadMs: 2000, tailMs: 500 })));
  const browser = await launchChromium(
    '--use-fake-ui-for-media-stream',
    '--use-fake-device-for-media-stream',
    `--use-file-for-fake-audio-capture=${wav}%noloop`,
    '--host-resolver-rules=MAP shack.test 127.0.0.1',
    '--no-proxy-server',
  );
  onTestFinished(() => browser.close());
  const { page, tab, text, drawn } = await listenTab(browser);
  await tab.getByRole('button', { name: 'Listen to the microphone' }).click();
  await text('.heard').toBe('Receiving Robot 12 Colour');
  await expect.poll(() => drawn('.painting'), { timeout: 30_000 }).toBeGreaterThan(0);
  expect([await tab.locator('.gallery li').count(), (await drawn('.waterfall')) > 0]).toEqual([0, true]);
  // A loaded machine drops blocks of a microphone's sound, so only the file's picture is held to a figure.
  await text('.about').toContain('Robot 12 Colour');
  await tab.getByRole('button', { name: 'Stop' }).click();

  const insecure = await listenTab(browser, service.url.replace('127.0.0.1', 'shack.test'));
  await page.close();
  await insecure.tab.getByRole('button', { name: 'Listen to the microphone' }).click();
  await insecure.text('.problem').toContain('https: or localhost');
  await insecure.tab.getByLabel('recording').setInputFiles(wav);
  await insecure.text('.about').toContain('Robot 12 Colour from <B>K1A');
  const [download] = await Promise.all([
    insecure.page.waitForEvent('download'),
    insecure.tab.getByRole('link', { name: 'Save' }).click(),
  ]);
  expect(await likenessDb(readFileSync(await download.path()), card)).toBeGreaterThan(22);

  // Browsers cannot decode AU, so the service does.
  const buffer = Buffer.from(await bytes(sstv(card, { mode: 'robot8bw', format: 'au', rate: 8000 })));
  await insecure.tab.getByLabel('recording').setInputFiles({ name: 'old.au', mimeType: 'audio/basic', buffer });
  await insecure.text('.about').toContain('Robot 8');
});

test('the shipped nginx passes a WebSocket of any length, its refusals, and a POST at a live pace', async () => {
  const port = await freePort();
  const site = readFileSync('deploy/nginx.conf', 'utf8')
    .replace('listen 80', `listen 127.0.0.1:${port}`)
    .replace('slowcast:8080', new URL(service.url).host)
    .replaceAll('/var/log/nginx', folder);
  const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  const main = `daemon off; master_process off; pid ${folder}/pid; events {} http { access_log off; ${temporaries.join(' ')}\n${site} }`;
  writeFileSync(join(folder, 'nginx.conf'), main);
  const flags = ['-c', join(folder, 'nginx.conf'), '-e', join(folder, 'error.log')];
  run('nginx', ['-t', ...flags]);
  const nginx = spawn('nginx', flags, { stdio: 'inherit' });
  onTestFinished(() => void nginx.kill());
  const origin = `http://127.0.0.1:${port}`;
  await until(() => fetch(`${origin}/healthz`).catch(() => false));

  const url = `${origin}/sstv/receive?inRate=48000`;
  const sound = await bytes(sstv(card, { mode: 'robot8bw', format: 'raw', tailMs: 1000 }));
  const live = liveSocket(url, ['slowcast', `key.${Buffer.from(KEY).toString('base64url')}`], { origin });
  // Far more than the buffers on the way hold, so that the service slows the sender.
  for (let count = 0; count < 40; count++) await live.send(Buffer.alloc(1_000_000));
  await live.send(sound);
  expect([await live.finish(), live.names()]).toEqual([1000, ['listening', 'start', 'picture', 'end']]);

  const keyless = liveSocket(url);
  expect([(await keyless.next('problem')).status, await keyless.closed]).toEqual([401, 1008]);

  const post = livePost(url, { Authorization: `Bearer ${KEY}` });
  await post.send(sound.subarray(0, 9600));
  await post.next('listening');
  await post.finish();
  expect(post.names()).toEqual(['listening', 'end']);
});

test('one station answers another, with the radio keyed around the answer', async () => {
  run('jq', ['--version']);
  const radio = await dummyRadio(onTestFinished);
  const cwd = join(folder, 'shack');
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'slowcast'), `#!/bin/sh\nexec '${process.execPath}' '${COMMAND}' "$@"\n`, { mode: 0o755 });
  writeFileSync(join(cwd, 'player'), `#!/bin/bash\n${radio.question} >> keyed\ncat > air-back\n`, { mode: 0o755 });
  run('mkfifo', ['air-out', 'air-back'], { cwd });
  const options = { cwd, env: { ...process.env, PATH: `${cwd}:${process.env.PATH}` } };
  const answer = `'${resolve('examples/answer.sh')}' W2B ../card.png --rig ${radio.flag} --player ./player`;
  const [caller, answerer] = [
    ['caller', '--from', 'cat air-back'],
    ['answerer', '--from', 'cat air-out', '--rig', radio.flag, '--exec', answer],
  ].map((args) => liveCommand(['sstv', 'receive', ...args], options));
  onTestFinished(() => {
    for (const { child } of [caller, answerer]) child.kill();
  });

  const layers = (name) => JSON.parse(readFileSync(`examples/templates/${name}.json`, 'utf8'));
  const cq = await bytes(sstv(card, { mode: 'robot8bw', fskId: 'K1A', layers: layers('cq'), vars: { call: 'K1A' } }));
  const called = slowcast(['transmit', '-', '--player', 'cat > air-out'], { ...options, input: cq });
  const call = await answerer.next('picture');
  expect(call).toMatchObject({ fskId: 'K1A', hz: 145_000_000 });
  const reply = await caller.next('picture');
  expect(reply).toMatchObject({ fskId: 'W2B', complete: true });

  // `end` waits for the transmission.
  answerer.child.kill();
  expect([await answerer.closed, (await called).status, answerer.stderr()]).toEqual([0, 0, '']);
  expect([readFileSync(join(cwd, 'keyed'), 'utf8'), await radio.ptt()]).toEqual(['1\n', '0']);
  const received = readFileSync(join(cwd, call.file));
  const frame = { mode: 'robot8bw', layers: layers('reply'), vars: { call: 'W2B', to: 'K1A', rsv: '595' } };
  const expected = await bytes(sstvDecode(await bytes(sstv(card, frame, { files: { 'received.png': received } }))));
  expect(await likenessDb(join(cwd, reply.file), expected)).toBeGreaterThan(35);
});
