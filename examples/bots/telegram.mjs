// Answers every picture with an SSTV voice message. The picture's caption, if it has one, names the mode.
const {
  TELEGRAM_TOKEN,
  TELEGRAM_URL = 'https://api.telegram.org',
  SLOWCAST_URL = 'http://127.0.0.1:8080',
  SLOWCAST_KEY,
} = process.env;
if (!TELEGRAM_TOKEN) throw new Error('Set TELEGRAM_TOKEN to the token that BotFather gave you.');

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

async function telegram(method, fields) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  const answer = await (await fetch(`${TELEGRAM_URL}/bot${TELEGRAM_TOKEN}/${method}`, { method: 'POST', body })).json();
  if (answer.parameters?.retry_after) return pause(answer.parameters.retry_after).then(() => telegram(method, fields));
  if (!answer.ok) throw new Error(answer.description);
  return answer.result;
}

async function voiceFor(fileId, mode) {
  const { file_path: path } = await telegram('getFile', { file_id: fileId });
  const picture = await fetch(`${TELEGRAM_URL}/file/bot${TELEGRAM_TOKEN}/${path}`);
  if (!picture.ok) throw new Error(`Telegram would not give me the picture (${picture.status}).`);
  const sound = await fetch(`${SLOWCAST_URL}/sstv?${new URLSearchParams({ mode, format: 'opus' })}`, {
    method: 'POST',
    headers: SLOWCAST_KEY ? { Authorization: `Bearer ${SLOWCAST_KEY}` } : {},
    body: await picture.arrayBuffer(),
  });
  if (!sound.ok) throw new Error((await sound.json()).detail);
  return {
    voice: new File([await sound.arrayBuffer()], 'sstv.ogg', { type: 'audio/ogg' }),
    duration: Math.round(sound.headers.get('X-Duration-Ms') / 1000),
  };
}

async function answer({ chat, message_id, photo, document, caption = 'robot36' }) {
  // Photos come in several sizes, the largest last.
  const file = photo?.at(-1) ?? (document?.mime_type?.startsWith('image/') && document);
  if (!file) return;
  const reply = { chat_id: chat.id, reply_parameters: JSON.stringify({ message_id }) };
  try {
    await telegram('sendVoice', { ...reply, ...(await voiceFor(file.file_id, caption)) });
  } catch (error) {
    await telegram('sendMessage', { ...reply, text: error.message });
  }
}

for (let offset = 0; ; ) {
  try {
    for (const { update_id, message } of await telegram('getUpdates', { offset, timeout: 50 })) {
      offset = update_id + 1;
      if (message) await answer(message);
    }
  } catch (error) {
    console.error(error.message);
    await pause(5);
  }
}
