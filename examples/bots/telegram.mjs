// Answers a picture with an SSTV voice message, and a voice message with its picture. A caption names the mode.
import { setTimeout as delay } from 'node:timers/promises';

const { TELEGRAM_TOKEN, TELEGRAM_URL = 'https://api.telegram.org' } = process.env;
const { SLOWCAST_URL = 'http://127.0.0.1:8080', SLOWCAST_KEY } = process.env;
if (!TELEGRAM_TOKEN) stop('Set TELEGRAM_TOKEN to the token that BotFather gave you.');

/** Telegram gives a bot no more. */
const MAX_FILE_BYTES = 20 * 2 ** 20;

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
    const told = Math.max(
      reply.json.parameters?.retry_after ?? 0,
      Number(after) || (Date.parse(after) - Date.now()) / 1000 || 0,
    );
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

async function telegram(method, fields, tries) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  const url = `${TELEGRAM_URL}/bot${TELEGRAM_TOKEN}/${method}`;
  const { status, headers, json } = await request(url, { method: 'POST', body }, tries);
  // A token of the wrong shape gives 404.
  if (status === 401 || status === 404) stop('Telegram refuses TELEGRAM_TOKEN.');
  if (!json.ok) throw new Error(`Telegram: ${json.description ?? status}`);
  return { result: json.result, headers };
}

const send = ({ chat, message_id }, method, fields) =>
  telegram(method, { chat_id: chat.id, reply_parameters: JSON.stringify({ message_id }), ...fields });

async function answer(message) {
  const { photo, voice, audio, document, caption = 'robot36' } = message;
  const documentOf = (kind) => (document?.mime_type?.startsWith(kind) ? document : undefined);
  const sound = voice ?? audio ?? documentOf('audio/');
  // Photos come in several sizes, the largest last.
  const file = sound ?? photo?.at(-1) ?? documentOf('image/');
  if (!file) return;
  if (file.file_size > MAX_FILE_BYTES) return send(message, 'sendMessage', { text: EXCUSES[413] });
  const { result } = await telegram('getFile', { file_id: file.file_id });
  const url = `${TELEGRAM_URL}/file/bot${TELEGRAM_TOKEN}/${result.file_path}`;
  if (sound) {
    const { blob, headers } = await slowcast('/sstv/decode', { aspect: 'display' }, url);
    const picture = new File([blob], 'sstv.png', { type: 'image/png' });
    return send(message, 'sendPhoto', { photo: picture, caption: headers.get('X-Sstv-Mode') });
  }
  const { blob, headers } = await slowcast('/sstv', { mode: caption, format: 'opus' }, url);
  const duration = Math.round(headers.get('X-Duration-Ms') / 1000);
  return send(message, 'sendVoice', { voice: new File([blob], 'sstv.ogg', { type: 'audio/ogg' }), duration });
}

for (let offset = 0, since; ; await delay(1000)) {
  try {
    const { result, headers } = await telegram('getUpdates', { offset, timeout: 50 }, Infinity);
    since ??= Math.floor(startedMs(headers) / 1000);
    for (const { update_id, message } of result) {
      offset = update_id + 1;
      // Telegram keeps a day's messages for a bot that is away.
      if (!message || message.date < since) continue;
      await answer(message).catch((error) => {
        console.error(error.message);
        return send(message, 'sendMessage', { text: excuseFor(error) }).catch(({ message }) => console.error(message));
      });
    }
  } catch (error) {
    console.error(error.message);
    await delay(60_000);
  }
}
