// A user's program, on the types that openapi-typescript makes of openapi.yaml. It has no cast.
import assert from 'node:assert/strict';
import { openAsBlob } from 'node:fs';
import createClient from 'openapi-fetch';
import type { components, paths } from './slowcast.js';

const [baseUrl, picturePath] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl });
const asBytes = { bodySerializer: (body: unknown) => body, headers: { 'Content-Type': 'application/octet-stream' } };

const sound = await client.POST('/sstv', {
  params: { query: { mode: 'robot8bw', rate: 11025, vox: true } },
  body: await openAsBlob(picturePath),
  parseAs: 'blob',
  ...asBytes,
});
assert(sound.data, sound.error?.detail);

const stereo = await client.POST('/audio', {
  params: { query: { matrix: JSON.stringify([[1], [0.5]] satisfies components['schemas']['Matrix']) } },
  body: sound.data,
  parseAs: 'blob',
  ...asBytes,
});
assert(stereo.data, stereo.error?.detail);
assert(stereo.data.size > 1.9 * sound.data.size);

const heard = await client.POST('/sstv/decode', {
  params: { query: { format: 'json' } },
  body: stereo.data,
  ...asBytes,
});
assert(heard.data && 'pictures' in heard.data, heard.error?.detail);
assert.equal(heard.data.pictures[0].mode, 'robot8bw');

// Fields with defaults may be left out.
const scene: components['schemas']['Scene'] = { duration: 2, steps: [{ op: 'text', text: 'Hello', row: 7 }] };
const stream = await client.POST('/cdg', { body: scene, parseAs: 'arrayBuffer' });
assert.equal(stream.data?.byteLength, 2 * 300 * 24);

// @ts-expect-error A step has only the fields of its kind.
const wrong: typeof scene = { steps: [{ op: 'wait', text: 'Hello' }] };
const refused = await client.POST('/cdg', { body: wrong });
assert.equal(refused.error?.code, 'bad-document');

// @ts-expect-error There is no such mode.
export const unknown: components['schemas']['Mode'] = 'pd91';
