// Each bot runs as it is, against a stand-in for its chat service on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer, text } from 'node:stream/consumers';
import sharp from 'sharp';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { cardPng } from '../support/card.ts';
import { bodyOf, useService } from '../support/service.ts';
import { CHAT_SERVICES } from './chat-stand-ins.ts';

const service = useService({ SLOWCAST_API_KEYS: 'bot-key', SLOWCAST_MAX_PIXELS: '100000' });
const picture = { type: 'image/png', file: await cardPng(160, 120), text: 'robot8bw' };
const ROBOT_8_SECONDS = 8.938;
const PATIENCE_MS = 50_000;

const cleanUps = [];
afterAll(() => {
  for (const cleanUp of cleanUps) cleanUp();
});

/** `answer` returns a status, a body and headers; a status of 0 cuts the connection. */
async function standIn(answer) {
  const times = [];
  const server = createServer(async (request, response) => {
    // The bot may be ended in the middle of a request.
    const bytes = await buffer(request).catch(() => undefined);
    if (!bytes) return;
    times.push(performance.now());
    const isForm = request.headers['content-type']?.startsWith('multipart/');
    const form = isForm ? await new Response(bytes, { headers: request.headers }).formData() : undefined;
    const [status, body, headers] = answer(new URL(request.url, url), form, request.headers, times.length);
    if (status === 0) response.destroy();
    else response.writeHead(status, headers).end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUps.push(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, times, gapsMs: () => times.slice(1).map((time, index) => time - times[index]) };
}

/** The chat answers `first` to the first requests. Messages come when it first works, by a clock `aheadMs` off ours. */
async function runBot(name, messages, { first = [], token = 'right', aheadMs = 0, env = {} } = {}) {
  const { handle, environment } = CHAT_SERVICES[name];
  const chat = { replies: [] };
  const server = await standIn((url, form, headers, count) => {
    if (count <= first.length) return first[count - 1];
    const nowMs = Date.now() + aheadMs;
    chat.messages ??= messages.map(({ ageMs = 0, ...message }) => ({ ...message, sentMs: nowMs - ageMs }));
    return [...handle(chat, url, form, headers), { Date: new Date(nowMs).toUTCString() }];
  });
  const bot = spawn(process.execPath, [`examples/bots/${name}.mjs`], {
    env: { ...environment(server.url, token), SLOWCAST_URL: service.url, SLOWCAST_KEY: 'bot-key', ...env },
  });
  cleanUps.push(() => bot.kill());
  const ended = Promise.all([once(bot, 'exit'), text(bot.stderr)]).then(([[status], log]) => ({ status, log }));
  const replies = async (count) => {
    await vi.waitFor(() => expect(chat.replies.length).toBeGreaterThanOrEqual(count), PATIENCE_MS);
    bot.kill();
    return chat.replies;
  };
  return { ...server, replies, ended };
}

/** Mono Ogg Opus within the size limit, and how long it plays. */
async function voiceSeconds(file, maxBytes) {
  const bytes = Buffer.from(await file.arrayBuffer());
  const head = bytes.indexOf('OpusHead');
  expect([file.type, bytes.toString('latin1', 0, 4), bytes[head + 9], bytes.length <= maxBytes]).toEqual([
    'audio/ogg',
    'OggS',
    1,
    true,
  ]);
  return (Number(bytes.readBigUInt64LE(bytes.lastIndexOf('OggS') + 6)) - bytes.readUInt16LE(head + 10)) / 48000;
}

const HTML = Buffer.from('<html>Bad Gateway</html>');

describe.concurrent.each(Object.keys(CHAT_SERVICES))('the %s bot', (name) => {
  test('answers a picture with a voice message, that with its picture, and nothing from before it started', async () => {
    const query = { mode: 'robot8bw', format: 'opus' };
    const file = bodyOf(await service.post('/sstv', picture.file, query).auth('bot-key', { type: 'bearer' }));
    const messages = [{ ...picture, ageMs: 600_000 }, { text: 'hello' }, picture, { type: 'audio/ogg', file }];
    const [voice, photo] = await (await runBot(name, messages, { aheadMs: 3_600_000 })).replies(2);

    expect(voice).toMatchObject({ to: 2, text: undefined });
    expect(await voiceSeconds(voice.file, 10 * 2 ** 20)).toBeCloseTo(ROBOT_8_SECONDS, 2);
    const attachment = { id: 0, filename: voice.file.name, duration_secs: ROBOT_8_SECONDS };
    // At most ten points a second, in base64.
    const waveform = expect.stringMatching(/^[\w+/=]{4,120}$/);
    expect(voice.fields).toMatchObject(
      name === 'discord'
        ? { flags: 1 << 13, attachments: [{ ...attachment, waveform }] }
        : { chat_id: '7', duration: '9' },
    );
    expect(photo).toMatchObject({ to: 3, text: 'robot8bw' });
    expect(await sharp(await photo.file.arrayBuffer()).metadata()).toMatchObject({ format: 'png', width: 160 });
  });

  test("says why it cannot answer, and keeps the operator's advice for the log", async () => {
    const silence = { steps: [{ op: 'silence', ms: 500 }] };
    const file = bodyOf(await service.post('/sequence', silence).auth('bot-key', { type: 'bearer' }));
    const messages = [
      { ...picture, text: 'pd91' },
      { ...picture, file: await cardPng(640, 480) },
      { ...picture, size: 1e9 },
      { ...picture, file: HTML },
      { type: 'audio/ogg', file },
    ];
    const bot = await runBot(name, messages, { aheadMs: -3_600_000 });
    const replies = await bot.replies(5);
    expect(replies.map(({ text }) => text)).toEqual([
      expect.stringContaining('Did you mean "pd90"'),
      'That is too large for me.',
      'That is too large for me.',
      'I cannot read that kind of file.',
      'I heard no SSTV picture in that.',
    ]);
    if (name === 'discord') expect(replies[0].fields.allowed_mentions).toEqual({ parse: [] });
    expect((await bot.ended).log).toContain('SLOWCAST_MAX_PIXELS');
  });

  test('waits as long as the chat service says, and longer each time that it does not say', async () => {
    const first = [[429, CHAT_SERVICES[name].tooFast(1.5)], [429, HTML, { 'Retry-After': 2 }], [429, {}], [0]];
    const bot = await runBot(name, [picture], { first });
    expect((await bot.replies(1))[0].file).toBeDefined();
    for (const [index, ms] of [1500, 2000, 1000, 2000].entries()) expect(bot.gapsMs()[index]).toBeGreaterThan(ms - 20);
  });

  test('waits for Slowcast too, and tells the chat nothing of it', async () => {
    const answers = [
      [429, { detail: 'Raise SLOWCAST_RATE_LIMIT.' }, { 'Retry-After': 2 }],
      [502, HTML],
      [200, Buffer.from('sound'), { 'X-Duration-Ms': 1000 }],
    ];
    const slowcast = await standIn(() => answers.shift());
    const [reply] = await (await runBot(name, [picture], { env: { SLOWCAST_URL: slowcast.url } })).replies(1);
    expect(await reply.file.text()).toBe('sound');
    for (const [index, ms] of [2000, 1000].entries()) expect(slowcast.gapsMs()[index]).toBeGreaterThan(ms - 20);
  });

  test('stops at once on a bad token, or a bad key', async () => {
    const bot = await runBot(name, [], { token: 'wrong' });
    expect(await bot.ended).toEqual({ status: 1, log: expect.stringContaining('_TOKEN') });
    expect(bot.times).toHaveLength(1);
    const { ended } = await runBot(name, [picture], { env: { SLOWCAST_KEY: 'wrong' } });
    expect(await ended).toEqual({ status: 1, log: expect.stringContaining('SLOWCAST_KEY') });
  });
});

test('the Discord bot leaves other bots alone', async () => {
  const messages = [true, false].map((fromBot) => ({ ...picture, text: 'pd91', fromBot }));
  expect(await (await runBot('discord', messages)).replies(1)).toMatchObject([{ to: 1 }]);
});
