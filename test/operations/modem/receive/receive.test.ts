import { expect, test } from 'vitest';
import { modem, modemDecode } from '../../../../src/index.ts';
import { modemReceive } from '../../../../src/operations/modem/receive/receive.ts';
import { heardLive, liveInline } from '../../../support/live.ts';
import { join, silence, wavOf } from '../../../support/radio.ts';

const RATE = 16000;
const AUDIBLE = { profile: 'audible' };

async function samplesOf(text, options = {}) {
  const bytes = await (await modem(text, { format: 'raw', rate: RATE, bits: '32f', ...options })).bytes();
  return new Float32Array(Uint8Array.from(bytes).buffer);
}
const LONG = 'Some words that take several frames. '.repeat(3);
const long = await samplesOf(LONG, { envelope: true });
const { frames } = JSON.parse(String(await (await modemDecode(wavOf([long], RATE), { format: 'json' })).bytes()));
/** The long message, without the second half of one frame. */
function without(index) {
  const [from, to] = [index, index + 1].map((at) => (frames[at].startMs * RATE) / 1000);
  return long.slice().fill(0, (from + to) / 2, to);
}
const told = ({ events }) =>
  events.flatMap(({ event, data, code }) =>
    event === 'message' ? [data && Buffer.from(data).toString()] : (code ?? []),
  );

test('a frame that both channels carry is told once, and one that was sent twice is told twice', async () => {
  const ping = await samplesOf('ping');
  const twice = join(ping, ping);
  const late = join(silence(0.005, RATE), twice).subarray(0, twice.length);
  expect(told(await heardLive(modemReceive, wavOf([twice, late], RATE)))).toEqual(['ping', 'ping']);
});

test("one channel fills the other's gaps, and only what both lost is a warning", async () => {
  const heard = async (...channels) => told(await heardLive(modemReceive, wavOf(channels, RATE), AUDIBLE));
  expect(await heard(without(1), without(3))).toEqual([LONG]);
  expect(await heard(without(1), without(1))).toEqual(['bad-check', null]);
});

test('a message is given up after 30 s of sound without a frame of its own, while others go on', async () => {
  const live = liveInline(modemReceive, { ...AUDIBLE, inRate: RATE, inBits: '32f' });
  const other = await samplesOf('other', { envelope: true });
  live.send(Buffer.from(join(without(1), silence(20, RATE), other, silence(15, RATE), other).buffer));
  for (const _ of [1, 2]) await live.next('message');
  await live.finish();
  expect(told(live).slice(1)).toEqual(['other', null, 'other']);
});

test('a second sending fills the gaps in the first', async () => {
  const live = await heardLive(modemReceive, wavOf([join(without(1), long)], RATE), AUDIBLE);
  expect(live.all('message')).toMatchObject([{ complete: true, profile: 'audible' }]);
});

test('envelope=true passes over plain frames with a warning, and false unwraps nothing', async () => {
  const wav = wavOf([join(await samplesOf('plain'), long)], RATE);
  expect(told(await heardLive(modemReceive, wav, { ...AUDIBLE, envelope: true }))).toEqual(['foreign-frame', LONG]);
  expect((await heardLive(modemReceive, wav, { ...AUDIBLE, envelope: false })).all('message').length).toBeGreaterThan(
    4,
  );
});
