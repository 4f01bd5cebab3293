import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/browser.ts';
import { cardPng, pixelsOf } from '../support/card.ts';
import { useFolder } from '../support/outside.ts';
import { execute } from '../support/processes.ts';
import { startService, useService } from '../support/service.ts';
import { psnrDb } from '../support/signal.ts';

const service = useService();
const folder = useFolder();

let browser: Awaited<ReturnType<typeof launchChromium>>;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());

/** Fails the test if the page throws or asks any other host for anything. */
async function open(path = '/', { url = service.url, width = 1100 } = {}) {
  const page = await browser.newPage({ viewport: { width, height: 760 } });
  const faults = [];
  await page.route(
    (target) => target.origin !== url,
    (route) => faults.push(route.request().url()) && route.abort(),
  );
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url + path);
  const shown = page.locator('[role=tabpanel]:visible');
  const until = (read) => expect.poll(read, { timeout: 30_000 });
  return {
    page,
    shown,
    until,
    curl: () => shown.locator('.curl').inputValue(),
    loaded: (image) => until(() => image.evaluate((element) => element.naturalWidth)),
  };
}

/** Runs the lines that are on screen. */
async function runCurl(lines) {
  const { status, stderr } = await execute('bash', ['-ec', lines], {
    cwd: folder,
    env: { ...process.env, no_proxy: '*' },
  });
  expect(status, stderr).toBe(0);
}

test('a dropped picture is framed, heard and decoded, and its curl line does the same', async () => {
  const { page, shown, until, curl, loaded } = await open();
  await loaded(shown.locator('.frame')).toBe(320);
  const name = `it's <b>$(a card).png`;
  const picture = await cardPng(400, 300);
  writeFileSync(join(folder, name), picture);
  const dataTransfer = await page.evaluateHandle(
    ([bytes, fileName]) => {
      const dropped = new DataTransfer();
      dropped.items.add(new File([new Uint8Array(bytes)], fileName));
      return dropped;
    },
    [[...picture], name],
  );
  await shown.dispatchEvent('drop', { dataTransfer });
  await shown.getByLabel('Mode').selectOption('robot12');
  await shown.getByLabel('Call sign').fill('n0call');
  await shown.getByLabel('Caption').fill(`'; echo "$HOME" &`);
  await page.keyboard.press('Enter');

  await until(() => shown.locator('.heard').textContent()).toBe('Received as Robot 12 Colour from N0CALL');
  const hiddenPercent = () =>
    shown.locator('.received').evaluate((image) => Number(/([\d.]+)%/.exec(image.style.clipPath)[1]));
  await until(hiddenPercent).toBeLessThan(99);
  await shown.getByRole('button', { name: 'Skip to the end' }).click();
  await until(hiddenPercent).toBeLessThan(0.1);

  await runCurl(await curl());
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    shown.getByRole('link', { name: 'Save the WAV' }).click(),
  ]);
  expect(readFileSync(await download.path()).equals(readFileSync(join(folder, 'out.wav')))).toBe(true);
  const received = Buffer.from(
    JSON.parse(readFileSync(join(folder, 'received.json'), 'utf8')).pictures[0].png,
    'base64',
  );
  expect(psnrDb((await pixelsOf(received)).data, (await pixelsOf(join(folder, 'frame.png'))).data)).toBeGreaterThan(22);
});

test('the other tabs work by keyboard, show errors in place as text, and fit a phone', async () => {
  const { page, shown, until, curl, loaded } = await open('/', { width: 340 });
  const fits = async () =>
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(340);
  await loaded(shown.locator('.frame')).toBe(320);
  await fits();
  for (const key of ['Tab', 'Tab', 'ArrowRight']) await page.keyboard.press(key);
  await loaded(shown.getByAltText('The scene')).toBe(576);
  await runCurl(await curl());
  expect(readFileSync(join(folder, 'preview.gif'), 'latin1')).toMatch(/^GIF8/);
  await page.keyboard.press('Tab');
  await page.keyboard.press('Control+a');
  await page.keyboard.type('{"steps": [{"op": "<img src=x>"}]}');
  await until(() => shown.getByRole('alert').textContent()).toMatch(/\/steps\/0\/op .*"<img src=x>"/);
  await fits();

  for (const key of ['Shift+Tab', 'ArrowRight']) await page.keyboard.press(key);
  await loaded(shown.getByAltText('The track')).toBe(576);
  await fits();

  await page.keyboard.press('ArrowRight');
  await until(() => shown.locator('.message').textContent()).toContain('Hello from Slowcast');
  await shown.getByLabel('Message').fill('@Grüße <b>');
  await until(() => shown.locator('.message').textContent()).toBe('@Grüße <b>');
  await runCurl(await curl());
  expect(Buffer.from(JSON.parse(readFileSync(join(folder, 'received.json'), 'utf8')).data, 'base64').toString()).toBe(
    '@Grüße <b>',
  );
  await fits();

  await page.getByRole('tab', { name: 'Listen' }).click();
  await fits();
});

test('it asks for a key when the service does, and keeps it out of the curl line', async () => {
  const guarded = await startService({ SLOWCAST_API_KEYS: 'sesame' });
  onTestFinished(guarded.close);
  const { page, shown, curl, loaded } = await open('/', { url: guarded.url });
  await page.getByLabel('API key').fill('sesame');
  await page.keyboard.press('Enter');
  await loaded(shown.locator('.frame')).toBe(320);
  expect(await curl()).toMatch(/^(?!.*sesame).*Bearer \$SLOWCAST_KEY/);
});

test('/docs shows the routes', async () => {
  const { page } = await open('/docs');
  await page.getByText('Send a picture as slow-scan television').click();
  expect(await page.getByText('captionPosition').first().textContent()).toBe('captionPosition');
});
