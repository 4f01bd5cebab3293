// Clients that misbehave, or that read as slowly as a player does.
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';

/** Posts and resolves on the response's head. The body is left unread, on a connection of its own. */
export async function listen(url, body, headers = {}) {
  const outgoing = request(url, { method: 'POST', agent: false, headers }).end(body);
  const [response] = await once(outgoing, 'response');
  // From Node 22, a reset is an error of the request too.
  for (const side of [outgoing, response]) side.on('error', () => {});
  return response;
}

/** A bare socket. `answer` gives all that came back, once a whole problem document has or the server has closed. */
export function bareSocket(url) {
  const socket = connect(Number(new URL(url).port || 80), '127.0.0.1').setEncoding('latin1');
  const answer = new Promise<string>((resolve) => {
    let text = '';
    socket.on('data', (chunk) => {
      text += chunk;
      if (text.endsWith('}\n')) resolve(text);
    });
    socket.on('error', () => {}).on('close', () => resolve(text));
  });
  return { socket, answer };
}
