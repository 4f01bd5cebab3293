// Each bot runs as it is, against a local stand-in that holds the chat service's rules for voice messages.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cardPng } from '../support/card.ts';
import { useService } from '../support/service.ts';

const service = useService({ SLOWCAST_API_KEYS: 'bot-key' });
const picture = await cardPng(160, 120);
const ROBOT_8_SECONDS = 8.938;

/** Starts the stand-in and the bot. `answer` returns a status and a body. */
async function runBot(name, environmentFor, answer) {
  const server = createServer(async (request, response) => {
    const body = new Response(await buffer(request), { headers: request.headers });
    const form = request.method === 'POST' ? await body.formData() : undefined;
    const [status, result] = await answer(
      new URL(request.url, `http://${request.headers.host}`),
      form,
      request.headers,
    );
    response.writeHead(status).end(Buffer.isBuffer(result) ? result : JSON.stringify(result));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const env = {
    ...environmentFor(`http://127.0.0.1:${server.address().port}`),
    SLOWCAST_URL: service.url,
    SLOWCAST_KEY: 'bot-key',
  };
  const bot = spawn(process.execPath, [`examples/bots/${name}.mjs`], { env, stdio: 'inherit' });
  onTestFinished(() => {
    bot.kill();
    server.close().closeAllConnections();
  });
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

test('the Telegram bot answers a photo with a voice message, and a bad mode with the reason', async () => {
  const photo = [{ file_id: 'thumbnail' }, { file_id: 'full' }];
  const updates = [{ text: 'hello' }, { photo, caption: 'Robot 8 B/W' }, { photo, caption: 'pd91' }].map(
    (message, index) => ({
      update_id: 100 + index,
      message: { chat: { id: 7 }, message_id: index, ...message },
    }),
  );
  const sent = [];
  let limited = false;
  await runBot(
    'telegram',
    (url) => ({ TELEGRAM_URL: url, TELEGRAM_TOKEN: '1:abc' }),
    async ({ pathname }, form) => {
      const ok = (result) => [200, { ok: true, result }];
      if (pathname === '/file/bot1:abc/photos/full.png') return [200, picture];
      if (pathname === '/bot1:abc/getFile') return ok({ file_path: `photos/${form.get('file_id')}.png` });
      if (pathname === '/bot1:abc/getUpdates') {
        const fresh = updates.filter(({ update_id }) => update_id >= Number(form.get('offset')));
        return fresh.length > 0 ? ok(fresh) : new Promise(() => {});
      }
      if (!limited) {
        limited = true;
        return [429, { ok: false, parameters: { retry_after: 0.01 } }];
      }
      sent.push({ pathname, ...Object.fromEntries(form) });
      return ok({});
    },
  );

  await vi.waitFor(() => expect(sent).toHaveLength(2), 30_000);
  expect(sent).toMatchObject([
    { pathname: '/bot1:abc/sendVoice', chat_id: '7', duration: '9', reply_parameters: '{"message_id":1}' },
    { pathname: '/bot1:abc/sendMessage', text: expect.stringContaining('Did you mean "pd90"') },
  ]);
  expect(await voiceSeconds(sent[0].voice, 50e6)).toBeCloseTo(ROBOT_8_SECONDS, 2);
});

test('the Discord bot answers a picture with a voice message, and mentions nobody in a refusal', async () => {
  const sent = [];
  await runBot(
    'discord',
    (url) => ({ DISCORD_URL: url, DISCORD_TOKEN: 'abc', DISCORD_CHANNEL: '9' }),
    (url, form, headers) => {
      if (url.pathname === '/cdn/a.png') return [200, picture];
      if (url.pathname !== '/channels/9/messages' || headers.authorization !== 'Bot abc')
        return [401, { message: 'Unauthorized' }];
      if (form) {
        sent.push({ ...JSON.parse(form.get('payload_json')), file: form.get('files[0]') });
        return [200, {}];
      }
      const attachments = [{ content_type: 'image/png', url: `${url.origin}/cdn/a.png` }];
      const history = [
        ['4', '@everyone', false],
        ['3', 'robot8bw', true],
        ['2', 'robot8bw', false],
        ['1', 'robot8bw', false],
      ].map(([id, content, bot]) => ({
        id,
        content,
        attachments,
        author: { bot },
      }));
      return [
        200,
        url.searchParams.has('after')
          ? history.filter(({ id }) => id > url.searchParams.get('after'))
          : history.slice(-1),
      ];
    },
  );

  await vi.waitFor(() => expect(sent).toHaveLength(2), 30_000);
  const [voice, refusal] = sent;
  expect(voice).toMatchObject({
    flags: 1 << 13,
    message_reference: { message_id: '2' },
    attachments: [{ id: 0, filename: voice.file.name, duration_secs: ROBOT_8_SECONDS }],
  });
  expect(voice).not.toHaveProperty('content');
  expect(await voiceSeconds(voice.file, 10 * 2 ** 20)).toBeCloseTo(ROBOT_8_SECONDS, 2);
  const points = Buffer.from(voice.attachments[0].waveform, 'base64').length;
  expect(points > 0 && points <= Math.min(256, Math.ceil(ROBOT_8_SECONDS * 10))).toBe(true);
  expect(refusal).toMatchObject({ content: expect.stringContaining('@everyone'), allowed_mentions: { parse: [] } });
});
