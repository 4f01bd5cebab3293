import { chmodSync, cpSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Deployment } from 'kubernetes-models/apps/v1';
import { HorizontalPodAutoscaler } from 'kubernetes-models/autoscaling/v2';
import { PodDisruptionBudget } from 'kubernetes-models/policy/v1';
import { Service } from 'kubernetes-models/v1';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { readSettings, strayVariables } from '../../src/http/settings.ts';
import { expectEveryPartWorks } from '../support/installed.ts';
import { run, useFolder } from '../support/outside.ts';
import { execute, spawnService } from '../support/processes.ts';

const folder = useFolder();

test('the Dockerfile and the compose file pass their linters', () => {
  expect(String(run('npx', ['dockerfile-utils', 'lint', 'Dockerfile']))).toBe('');
  run('npx', ['dclint', '--max-warnings', '0', 'docker-compose.yml']);
});

/** What the apt layer installs with these build arguments. */
function packagesFor(given) {
  const dockerfile = readFileSync('Dockerfile', 'utf8').replaceAll('\\\n', '');
  const defaults = Object.fromEntries([...dockerfile.matchAll(/^ARG (\w+)=(.*)$/gm)].map((match) => match.slice(1)));
  const [, list] = /--no-install-recommends (.*?) &&/.exec(dockerfile);
  return String(run('sh', ['-c', `echo ${list}`], { env: { ...defaults, ...given } }))
    .trim()
    .split(' ');
}

test('the image has ffmpeg and CJK fonts unless it is told not to, and this machine has its packages', () => {
  const [whole, small] = [{}, { WITH_FFMPEG: 'false' }].map(packagesFor);
  expect(whole).toEqual([...small, 'ffmpeg', 'fonts-noto-cjk']);
  run('dpkg', ['-s', ...whole]);
});

/** Carries out each stage in a folder, without an engine. This machine stands in for the base image and its packages. */
function replayDockerfile() {
  const allowed = readFileSync('.dockerignore', 'utf8').split('\n');
  const stages = {};
  const image = { folder: '', env: {}, ENTRYPOINT: [], CMD: [], HEALTHCHECK: [], USER: '' };
  for (const [, instruction, rest] of readFileSync('Dockerfile', 'utf8')
    .replaceAll('\\\n', '')
    .matchAll(/^([A-Z]+) (.*)$/gm)) {
    const words = rest.split(/\s+/);
    if (instruction === 'FROM') {
      image.folder = join(folder, words[2] ?? 'image');
      stages[`--from=${words[2]}`] = image.folder;
      mkdirSync(image.folder);
    } else if (instruction === 'COPY') {
      const stage = stages[words[0]];
      const target = words.at(-1);
      for (const source of words.slice(stage ? 1 : 0, -1)) {
        if (!stage) expect(allowed).toContain(`!${source}`);
        const from = stage ? source.replace('/app', stage) : source;
        cpSync(from, join(image.folder, target === './' ? source : target), {
          recursive: true,
          verbatimSymlinks: true,
        });
      }
    } else if (instruction === 'RUN' && !rest.includes('apt-get')) run('sh', ['-c', rest], { cwd: image.folder });
    else if (instruction === 'ENV') Object.assign(image.env, Object.fromEntries(words.map((pair) => pair.split('='))));
    else if (instruction === 'USER') image.USER = rest;
    else if (instruction in image) image[instruction] = JSON.parse(rest.slice(rest.indexOf('[')));
  }
  return image;
}

test("the image's steps give a service that runs without root, reads M4A, has its fonts, and is healthy", async () => {
  const image = replayDockerfile();
  expect(image.env.HOST).toBe('0.0.0.0');
  const [user, group] = image.USER.split(':');
  expect(Number(user)).toBeGreaterThan(0);
  chmodSync(folder, 0o755);
  const asUser = process.getuid() === 0 ? ['setpriv', `--reuid=${user}`, `--regid=${group}`, '--clear-groups'] : [];
  const temporary = join(folder, 'tmp');
  mkdirSync(temporary);
  chmodSync(temporary, 0o1777);
  const env = {
    NODE_ENV: image.env.NODE_ENV,
    // A home that cannot be written, as on a read-only root.
    HOME: '/proc',
    TMPDIR: temporary,
    XDG_CACHE_HOME: image.env.XDG_CACHE_HOME.replace('/tmp', temporary),
    LD_PRELOAD: basename(image.env.LD_PRELOAD),
  };
  const withErrors = ['sh', '-c', 'exec "$@" 2>&1', 'sh'];
  const command = [...withErrors, ...asUser, ...image.ENTRYPOINT, ...image.CMD];
  const service = await spawnService({ command, cwd: image.folder, env });
  const post = async (path, body) => {
    const response = await fetch(service.url + path, { method: 'POST', body });
    const bytes = Buffer.from(await response.arrayBuffer());
    expect(response.status, `${path}: ${bytes.subarray(0, 300)}`).toBe(200);
    return bytes.toString('base64');
  };
  const drawnIn = (family) =>
    post(
      '/sstv/preview',
      `<svg xmlns="http://www.w3.org/2000/svg" width="80" height="64"><text y="30" fill="red" font-family="${family}">Wire</text></svg>`,
    );
  const check = () =>
    execute(image.HEALTHCHECK[0], image.HEALTHCHECK.slice(1), {
      env: { ...process.env, PORT: new URL(service.url).port },
    });
  try {
    await expectEveryPartWorks(service.url);
    await post('/audio', readFileSync('test/media/codecs/fixtures/aac.m4a'));
    expect(new Set(await Promise.all(['serif', 'sans-serif', 'monospace'].map(drawnIn))).size).toBe(3);
    expect((await check()).status).toBe(0);
    expect(service.log.filter((line) => !line.startsWith('{'))).toEqual([]);
  } finally {
    expect(await service.stop()).toBe(0);
  }
  expect((await check()).status).toBe(1);
});

test('the Kubernetes manifests are valid, and their grace period fits the longest stream', () => {
  const kinds = { Deployment, Service, HorizontalPodAutoscaler, PodDisruptionBudget };
  const manifests = parseAllDocuments(readFileSync('deploy/kubernetes/slowcast.yaml', 'utf8')).map((document) =>
    document.toJS(),
  );
  expect(manifests.map(({ kind }) => kind)).toEqual(Object.keys(kinds));
  for (const manifest of manifests) new kinds[manifest.kind](manifest).validate();

  const pod = manifests[0].spec.template.spec;
  const environment = Object.fromEntries(pod.containers[0].env.map(({ name, value }) => [name, value]));
  const settings = readSettings(environment);
  expect(strayVariables(environment)).toEqual([]);
  expect(pod.terminationGracePeriodSeconds).toBeGreaterThan(
    settings.SLOWCAST_MAX_SECONDS + settings.SLOWCAST_MAX_JOB_SECONDS,
  );
});

test('behind nginx, streams pass unbuffered, errors are problems, logs hold no query, and stopping one of two replicas fails no request', async () => {
  run('nginx', ['-v']);
  const script = [process.execPath, '--import', 'tsx', 'test/interop/behind-nginx.ts', folder];
  const { status, stderr } = await execute('unshare', ['--map-root-user', '--net', '--mount', ...script]);
  expect(status, stderr).toBe(0);
});
