// Answers every picture in one channel with an SSTV voice message. The message's text, if it has one word, names the mode.
// It polls, so that it needs no gateway library. The bot needs the Message Content intent.
const { DISCORD_TOKEN, DISCORD_CHANNEL, DISCORD_URL = 'https://discord.com/api/v10' } = process.env;
const { SLOWCAST_URL = 'http://127.0.0.1:8080', SLOWCAST_KEY } = process.env;
if (!DISCORD_TOKEN || !DISCORD_CHANNEL)
  throw new Error('Set DISCORD_TOKEN, and DISCORD_CHANNEL to the id of a channel.');

const IS_VOICE_MESSAGE = 1 << 13;

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

async function messages(query, body) {
  const response = await fetch(`${DISCORD_URL}/channels/${DISCORD_CHANNEL}/messages${query}`, {
    method: body ? 'POST' : 'GET',
    headers: { Authorization: `Bot ${DISCORD_TOKEN}`, 'User-Agent': 'DiscordBot (slowcast, 1)' },
    body,
  });
  const answer = await response.json();
  if (response.status === 429) return pause(answer.retry_after).then(() => messages(query, body));
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

function reply(to, payload, file) {
  const body = new FormData();
  // A refusal quotes the user's text, which must not mention anyone.
  body.append(
    'payload_json',
    JSON.stringify({ ...payload, message_reference: { message_id: to }, allowed_mentions: { parse: [] } }),
  );
  if (file) body.append('files[0]', file);
  return messages('', body);
}

async function sendVoice(to, pictureUrl, mode) {
  const picture = await fetch(pictureUrl);
  if (!picture.ok) throw new Error(`Discord would not give me the picture (${picture.status}).`);
  const sound = await fetch(`${SLOWCAST_URL}/sstv?${new URLSearchParams({ mode, format: 'opus' })}`, {
    method: 'POST',
    headers: SLOWCAST_KEY ? { Authorization: `Bearer ${SLOWCAST_KEY}` } : {},
    body: await picture.arrayBuffer(),
  });
  if (!sound.ok) throw new Error((await sound.json()).detail);
  const file = new File([await sound.arrayBuffer()], 'sstv.ogg', { type: 'audio/ogg' });
  const voice = {
    id: 0,
    filename: file.name,
    duration_secs: sound.headers.get('X-Duration-Ms') / 1000,
    waveform: sound.headers.get('X-Waveform'),
  };
  await reply(to, { flags: IS_VOICE_MESSAGE, attachments: [voice] }, file);
}

let after = (await messages('?limit=1'))[0]?.id ?? '0';
for (; ; await pause(2)) {
  try {
    // The newest come first.
    for (const { id, author, content, attachments } of (await messages(`?after=${after}`)).reverse()) {
      after = id;
      const picture = attachments.find(({ content_type: type }) => type?.startsWith('image/'));
      if (!picture || author.bot) continue;
      await sendVoice(id, picture.url, /^\S+$/.test(content) ? content : 'robot36').catch((error) =>
        reply(id, { content: error.message }),
      );
    }
  } catch (error) {
    console.error(error.message);
  }
}
