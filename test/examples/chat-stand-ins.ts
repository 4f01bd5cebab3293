// Telegram and Discord as far as the bots use them, each behind the same few calls.
// A chat is { messages: [{ sentMs, type, file, text, size, fromBot }], replies }, and a handler gives a status and a body.

const snowflake = (ms, index) => (BigInt(Math.floor(ms) - Date.UTC(2015, 0)) << 22n) + BigInt(index);

function telegram({ messages, replies }, { pathname }, form) {
  const ok = (result) => [200, { ok: true, result }];
  const [, kind, token, method] = /^\/(file\/)?bot([^/]+)\/(.*)$/.exec(pathname);
  if (token !== 'right') return [401, { ok: false, description: 'Unauthorized' }];
  if (kind) return [200, messages[method].file];
  if (method === 'getFile') return ok({ file_path: form.get('file_id') });
  if (method === 'getUpdates') {
    const updates = messages.map(({ sentMs, type, text, size }, index) => {
      const file = { file_id: String(index), file_size: size };
      const media = { 'image/png': { photo: [{ file_id: 'thumbnail' }, file] }, 'audio/ogg': { voice: file } }[type];
      const message = { chat: { id: 7 }, message_id: index, date: Math.floor(sentMs / 1000), caption: text, ...media };
      return { update_id: 100 + index, message };
    });
    return ok(updates.filter(({ update_id }) => update_id >= Number(form.get('offset'))));
  }
  const { reply_parameters: to, text, caption, voice, photo, ...fields } = Object.fromEntries(form);
  const file = { sendVoice: voice, sendPhoto: photo }[method];
  replies.push({ to: JSON.parse(to).message_id, text: text ?? caption, file, fields });
  return ok({});
}

function discord({ messages, replies }, url, form, { authorization }) {
  if (url.pathname.startsWith('/cdn/')) return [200, messages[url.pathname.slice(5)].file];
  if (authorization !== 'Bot right') return [401, { message: '401: Unauthorized' }];
  if (url.pathname !== '/channels/9/messages') return [404, { message: 'Unknown Channel' }];
  const history = messages.map(({ sentMs, type, text = '', size, fromBot }, index) => ({
    id: String(snowflake(sentMs, index)),
    content: text,
    author: { bot: fromBot },
    attachments: type ? [{ content_type: type, size, url: `${url.origin}/cdn/${index}` }] : [],
  }));
  if (!form) {
    // Without `after` it lists nothing, as it does until the bot may read the history.
    const after = url.searchParams.get('after');
    return [200, history.filter(({ id }) => after && BigInt(id) > BigInt(after)).reverse()];
  }
  const { message_reference: reference, content: text, ...fields } = JSON.parse(form.get('payload_json'));
  const to = history.findIndex(({ id }) => id === reference.message_id);
  replies.push({ to, text, file: form.get('files[0]') ?? undefined, fields });
  return [200, {}];
}

export const CHAT_SERVICES = {
  telegram: {
    handle: telegram,
    environment: (url, token) => ({ TELEGRAM_URL: url, TELEGRAM_TOKEN: token }),
    tooFast: (seconds) => ({ ok: false, parameters: { retry_after: seconds } }),
  },
  discord: {
    handle: discord,
    environment: (url, token) => ({ DISCORD_URL: url, DISCORD_TOKEN: token, DISCORD_CHANNEL: '9' }),
    tooFast: (seconds) => ({ retry_after: seconds }),
  },
};
