import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

/**
 * A rigctld on loopback, until the test ends. `intercept(line, socket)` may give another answer, or null for none, in
 * which case the radio does not act; a promise holds up that connection.
 */
export async function mockRigctld({ vfo = false, intercept = (_line, _socket): unknown => undefined } = {}) {
  const sockets = new Set();
  const radio = { ptt: 0, hz: 14230000, lines: [], changes: [] };
  const act = (line) => {
    if (line === '\\chk_vfo') return vfo ? 1 : 0;
    const [, command, value] = (vfo ? /^(\w) currVFO(?: (\d))?$/ : /^(\w)(?: (\d))?$/).exec(line) ?? [];
    if (command !== 'T') return { t: radio.ptt, f: radio.hz }[command] ?? null;
    radio.ptt = Number(value);
    radio.changes.push({ ptt: radio.ptt, atMs: Date.now() });
    return 'RPRT 0';
  };
  const server = createServer(async (socket) => {
    sockets.add(socket.on('error', () => {}));
    try {
      for await (const line of createInterface(socket)) {
        radio.lines.push(line);
        const instead = await intercept(line, socket);
        const answer = instead === undefined ? act(line) : instead;
        if (answer !== null) socket.write(`${answer}\n`);
      }
    } catch {
      // The client left.
    }
  });
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address();
  const stop = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(stop);
  const address = { host: '127.0.0.1', port };
  return Object.assign(radio, { address, flag: `127.0.0.1:${port}`, stop, restart: () => listen(port) });
}
