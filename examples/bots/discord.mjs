// In one channel, answers a picture with an SSTV voice message, and a voice message with its picture.
// A message of one word names the mode. It polls, so that it needs no gateway library.
import { setTimeout as delay } from 'node:timers/promises';

const { DISCORD_TOKEN, DISCORD_CHANNEL, DISCORD_URL = 'https://discord.com/api/v10' } = process.env;
const { SLOWCAST_URL = 'http://127.0.0.1:8080', SLOWCAST_KEY } = process.env;
if (!DISCORD_TOKEN || !DISCORD_CHANNEL) stop('Set DISCORD_TOKEN, and DISCORD_CHANNEL to the id of a channel.');

const IS_VOICE_MESSAGE = 1 << 13;
const DISCORD_EPOCH_MS = Date.UTC(2015, 0);
const MAX_FILE_BYTES = 50e6;

/** Slowcast's own words for these may be advice to its operator, so they go to the log alone. */
const EXCUSES = {
  'no-picture': 'I heard no SSTV picture in that.',
  413: 'That is too large for me.',
  415: 'I cannot read that kind of file.',
  422: 'I could not make anything of that file.',
};
const excuseFor = ({ code, status, message }) =>
  code === 'bad-option' ? message : (EXCUSES[code] ?? EXCUSES[status] ?? 'That went wrong here. Try again later.');

function stop(reason) {
  console.error(reason);
  process.exit(1);
}

/** Waits as long as it is told to. When it is not told, it waits longer each time, for so many tries. */
async function request(url, options, tries = 8) {
  for (let failures = 0; ; ) {
    let reply;
    try {
      const response = await fetch(url, { ...options, signal: AbortSignal.timeout(300_000) });
      const { ok, status, headers } = response;
      reply = { ok, status, headers, blob: await response.blob() };
      // A proxy's errors are HTML.
      reply.json = await new Response(reply.blob).json().catch(() => ({}));
      if (status < 500 ? status !== 429 : reply.json.code === 'internal') return reply;
    } catch (error) {
      reply = { status: error.cause?.code ?? error.name, headers: new Headers(), json: {} };
    }
    const after = reply.headers.get('Retry-After');
    const told = Math.max(reply.json.retry_after ?? 0, Number(after) || (Date.parse(after) - Date.now()) / 1000 || 0);
    if (!told && ++failures >= tries) return reply;
    const seconds = told || Math.min(2 ** (failures - 1), 300);
    console.error(`${new URL(url).host}: ${reply.status}. Waiting ${seconds} s.`);
    await delay(seconds * 1000);
  }
}

async function slowcast(path, query, fileUrl) {
  const file = await request(fileUrl);
  if (!file.ok) throw new Error(`The file could not be fetched (${file.status}).`);
  const headers = SLOWCAST_KEY ? { Authorization: `Bearer ${SLOWCAST_KEY}` } : {};
  const url = `${SLOWCAST_URL}${path}?${new URLSearchParams(query)}`;
  const { ok, status, json, ...reply } = await request(url, { method: 'POST', headers, body: file.blob });
  if (status === 401) stop('Slowcast wants a key that it knows in SLOWCAST_KEY.');
  if (!ok) throw Object.assign(new Error(json.detail ?? `Slowcast: ${status}`), { status, code: json.code });
  return reply;
}

/** When this program started. If the chat service's clock is more than its rounding away from ours, it wins. */
function startedMs(headers) {
  const skewMs = Date.parse(headers.get('Date')) - Date.now();
  return Math.floor(Date.now() - performance.now() + (Math.abs(skewMs) > 5000 ? skewMs : 0));
}

async function messages(query, body) {
  const headers = { Authorization: `Bot ${DISCORD_TOKEN}`, 'User-Agent': 'DiscordBot (slowcast, 1)' };
  const url = `${DISCORD_URL}/channels/${DISCORD_CHANNEL}/messages${query}`;
  const reply = await (body ? request(url, { method: 'POST', headers, body }) : request(url, { headers }, Infinity));
  if (reply.status === 401) stop('Discord refuses DISCORD_TOKEN.');
  if (!reply.ok) throw new Error(`Discord: ${reply.json.message ?? reply.status}`);
  return reply;
}

function send(to, payload, file) {
  const body = new FormData();
  // A refusal quotes the user's text, which must not mention anyone. The nonce keeps a retry from posting twice.
  const rules = { allowed_mentions: { parse: [] }, nonce: to, enforce_nonce: true };
  body.append('payload_json', JSON.stringify({ ...payload, ...rules, message_reference: { message_id: to } }));
  if (file) body.append('files[0]', file);
  return messages('', body);
}

async function answer({ id, author, content, attachments }) {
  const file = attachments.find(({ content_type: type }) => /^(image|audio)\//.test(type));
  if (!file || author.bot) return;
  if (file.size > MAX_FILE_BYTES) return send(id, { content: EXCUSES[413] });
  if (file.content_type.startsWith('audio/')) {
    const { blob, headers } = await slowcast('/sstv/decode', { aspect: 'display' }, file.url);
    return send(id, { content: headers.get('X-Sstv-Mode') }, new File([blob], 'sstv.png', { type: 'image/png' }));
  }
  const mode = /^\S+$/.test(content) ? content : 'robot36';
  const { blob, headers } = await slowcast('/sstv', { mode, format: 'opus' }, file.url);
  const voice = new File([blob], 'sstv.ogg', { type: 'audio/ogg' });
  const about = { duration_secs: headers.get('X-Duration-Ms') / 1000, waveform: headers.get('X-Waveform') };
  return send(id, { flags: IS_VOICE_MESSAGE, attachments: [{ id: 0, filename: voice.name, ...about }] }, voice);
}

for (let after; ; await delay(2000)) {
  try {
    // An id begins with its time. The newest id would not do: without a permission, the list is empty.
    after ??= BigInt(startedMs((await messages('?limit=1')).headers) - DISCORD_EPOCH_MS) << 22n;
    // The newest come first.
    for (const message of (await messages(`?after=${after}`)).json.reverse()) {
      after = message.id;
      await answer(message).catch((error) => {
        console.error(error.message);
        return send(message.id, { content: excuseFor(error) }).catch(({ message }) => console.error(message));
      });
    }
  } catch (error) {
    console.error(error.message);
    await delay(60_000);
  }
}
