// Run by deploy.test.ts in a network and mount namespace of its own, where deploy/nginx.conf works without a change.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { cardPng } from '../support/card.ts';
import { spawnService } from '../support/processes.ts';
import { bareSocket, listen } from '../support/raw-client.ts';

const [folder] = process.argv.slice(2);
const HOSTS = ['127.0.0.2', '127.0.0.3'];
const FRONT = 'http://127.0.0.1';
const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
  (kind) => `${kind}_temp_path ${folder}/${kind};`,
);

execFileSync('ip', ['link', 'set', 'lo', 'up']);
writeFileSync(`${folder}/hosts`, HOSTS.map((host) => `${host} slowcast\n`).join(''));
execFileSync('mount', ['--bind', `${folder}/hosts`, '/etc/hosts']);
mkdirSync(`${folder}/log`);
execFileSync('mount', ['--bind', `${folder}/log`, '/var/log/nginx']);
writeFileSync(
  `${folder}/main.conf`,
  `daemon off; master_process off; user root; pid ${folder}/pid; events {} http { access_log /var/log/nginx/access.log; ${temporaries.join(' ')} include ${resolve('deploy/nginx.conf')}; }`,
);

const KEY = { Authorization: 'Bearer right' };
const replicas = await Promise.all(
  HOSTS.map((HOST) => spawnService({ env: { HOST, PORT: '8080', SLOWCAST_API_KEYS: 'right' } })),
);
const nginx = spawn('nginx', ['-c', `${folder}/main.conf`, '-e', '/var/log/nginx/error.log'], { stdio: 'inherit' });

/** Sends the head of a request and no body, and expects a problem document. */
async function expectRefusal(head, status, code) {
  const { socket, answer } = bareSocket(FRONT);
  socket.write(`${head}\r\nHost: slowcast\r\n\r\n`);
  const text = await Promise.race([answer, delay(10_000, 'no answer', { ref: false })]);
  socket.destroy();
  assert.match(text, new RegExp(`^HTTP/1.1 ${status} .*content-type: application/problem\\+json`, 'is'));
  const problem = JSON.parse(text.slice(text.indexOf('{')));
  assert.deepEqual([problem.status, problem.code], [status, code]);
  return text;
}

try {
  const answers = () =>
    fetch(`${FRONT}/healthz`).then(
      ({ ok }) => ok,
      () => false,
    );
  for (let tries = 0; !(await answers()); tries++) assert(await delay(100, tries < 100), 'nginx did not start');

  const picture = await cardPng(320, 256);
  const short = async () => {
    const response = await fetch(`${FRONT}/sstv?mode=robot8bw`, { method: 'POST', body: picture, headers: KEY });
    assert.equal(response.status, 200);
    return Buffer.from(await response.arrayBuffer());
  };
  const expected = await short();

  const send = (query, headers = {}, body = undefined) =>
    fetch(`${FRONT}/modem?${query}`, { method: 'POST', headers: { ...KEY, ...headers }, body });
  const long = await send(`${'&'.repeat(15_000)}text=private`, { 'X-Request-Id': 'my-id' });
  assert.deepEqual([long.status, long.headers.get('x-request-id')], [200, 'my-id']);
  await long.arrayBuffer();
  const large = await send('text=private&profile=unknown', {}, Buffer.alloc(2_000_000));
  assert.equal((await large.json()).code, 'bad-option');

  const upload = 'POST /sstv HTTP/1.1\r\nContent-Length: ';
  await expectRefusal(`${upload}100000000`, 401, 'unauthorized');
  await expectRefusal(`${upload}100000000\r\nAuthorization: Bearer wrong`, 401, 'unauthorized');
  await expectRefusal('POST /sstv HTTP/1.1\r\nTransfer-Encoding: chunked', 401, 'unauthorized');
  await expectRefusal(`${upload}${2 ** 30}`, 413, 'upload-too-large');
  await expectRefusal(`${upload}many`, 400, 'bad-request');
  await expectRefusal('GET /modem?text=private words HTTP/1.1', 400, 'bad-request');
  await expectRefusal('TRACE /sstv HTTP/1.1', 405, 'wrong-method');
  for (const length of [17_000, 100_000]) {
    await expectRefusal(`GET /?text=private${'a'.repeat(length)} HTTP/1.1`, 431, 'headers-too-large');
    await expectRefusal(`GET / HTTP/1.1\r\nCookie: ${'a'.repeat(length)}`, 431, 'headers-too-large');
  }

  // A buffering proxy would swallow both streams at once, and the replicas would have none open.
  const listeners = [
    await listen(`${FRONT}/sstv?mode=pd290&bits=32`, picture, KEY),
    await listen(`${FRONT}/sstv?mode=pd290&bits=32`, picture, KEY),
  ];
  await delay(3000);
  for (const { url } of replicas)
    assert.match(await (await fetch(`${url}/metrics`, { headers: KEY })).text(), /^slowcast_streams 1$/m);

  // Requests go on while one replica drains, exits, and is gone.
  let calling = true;
  const callers = [1, 2, 3].map(async () => {
    while (calling) assert(expected.equals(await short()));
  });
  await delay(300);
  const exited = replicas[0].stop();
  await delay(1000);
  for (const response of listeners)
    assert.equal((await buffer(response)).length, Number(response.headers['x-total-bytes']));
  assert.equal(await exited, 0);
  await delay(1000);
  calling = false;
  await Promise.all(callers);
  assert(
    replicas[0].log.some((line) => line.includes('shutting-down')),
    'no request reached the draining replica',
  );

  await replicas[1].stop();
  for (const head of ['GET /sstv/modes?private HTTP/1.1', `${upload}100000000`])
    assert.match(await expectRefusal(head, 503, 'no-replica'), /^retry-after: \d/im);

  await delay(200);
  const [access, errors] = ['access', 'error'].map((name) => readFileSync(`/var/log/nginx/${name}.log`, 'utf8'));
  assert.doesNotMatch(access + errors, /private/);
  const lines = access
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  for (const id of ['my-id', large.headers.get('x-request-id')]) {
    assert.equal(lines.find(({ reqId }) => reqId === id).path, '/modem');
    assert(replicas.some(({ log }) => log.some((line) => line.includes(`"reqId":"${id}"`))));
  }
} finally {
  for (const child of [nginx, ...replicas.map(({ child }) => child)]) child.kill('SIGKILL');
}
