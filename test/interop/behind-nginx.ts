// Run by deploy.test.ts in a network and mount namespace of its own, where deploy/nginx.conf works without a change.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { cardPng } from '../support/card.ts';
import { spawnService } from '../support/processes.ts';
import { listen } from '../support/raw-client.ts';

const [folder] = process.argv.slice(2);
const HOSTS = ['127.0.0.2', '127.0.0.3'];
const FRONT = 'http://127.0.0.1';
const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
  (kind) => `${kind}_temp_path ${folder}/${kind};`,
);

execFileSync('ip', ['link', 'set', 'lo', 'up']);
writeFileSync(`${folder}/hosts`, HOSTS.map((host) => `${host} slowcast\n`).join(''));
execFileSync('mount', ['--bind', `${folder}/hosts`, '/etc/hosts']);
writeFileSync(
  `${folder}/main.conf`,
  `daemon off; master_process off; user root; pid ${folder}/pid; events {} http { access_log off; ${temporaries.join(' ')} include ${resolve('deploy/nginx.conf')}; }`,
);

const replicas = await Promise.all(HOSTS.map((HOST) => spawnService({ env: { HOST, PORT: '8080' } })));
const nginx = spawn('nginx', ['-c', `${folder}/main.conf`, '-e', `${folder}/error.log`], { stdio: 'inherit' });
try {
  const answers = () =>
    fetch(`${FRONT}/healthz`).then(
      ({ ok }) => ok,
      () => false,
    );
  for (let tries = 0; !(await answers()); tries++) assert(await delay(100, tries < 100), 'nginx did not start');

  const picture = await cardPng(320, 256);
  const short = async () => {
    const response = await fetch(`${FRONT}/sstv?mode=robot8bw`, { method: 'POST', body: picture });
    assert.equal(response.status, 200);
    return Buffer.from(await response.arrayBuffer());
  };
  const expected = await short();

  // A buffering proxy would swallow both streams at once, and the replicas would have none open.
  const listeners = [
    await listen(`${FRONT}/sstv?mode=pd290&bits=32`, picture),
    await listen(`${FRONT}/sstv?mode=pd290&bits=32`, picture),
  ];
  await delay(3000);
  for (const { url } of replicas) assert.match(await (await fetch(`${url}/metrics`)).text(), /^slowcast_streams 1$/m);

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

  const tooLarge = await listen(`${FRONT}/sstv`, '', { 'Content-Length': 2 ** 30 });
  assert.equal(JSON.parse(String(await buffer(tooLarge))).code, 'upload-too-large');
} finally {
  for (const child of [nginx, ...replicas.map(({ child }) => child)]) child.kill('SIGKILL');
}
