import { describe, expect, test } from 'vitest';
import { ModemDecoder, ModemEncoder } from '../../src/library/modem.ts';
import { roundTrip } from '../support/modem-round-trip.ts';
import { goodFrames, joined, profileNamed, randomBytes, randomFrames, sent } from '../support/modem-signal.ts';
import { collected, quietEncoder, quietHears, quietJson } from '../support/quiet.ts';

const audible = profileNamed('audible');
const frames = randomFrames(3, 25);

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

describe('ModemEncoder', () => {
  test.each([7, 1000, 50000])('gives one signal in blocks of %i, which Quiet decodes', async (size) => {
    const encoder = new ModemEncoder({ rate: 44100 });
    for (const frame of frames) await encoder.send(frame);
    encoder.close();
    const samples = joined(...(await all(encoder.blocks(size))));
    const whole = sent(audible, frames);
    expect(samples.length).toBe(whole.length);
    expect(samples.every((sample, at) => Math.abs(sample - whole[at]) < 1e-5)).toBe(true);
    expect(quietHears(quietJson(audible), samples)).toEqual(frames);
  });

  test('a full queue refuses, times out, or waits its turn', async () => {
    const encoder = new ModemEncoder({ queueBytes: 30, rate: 44100 });
    expect([encoder.trySend(frames[0]), encoder.trySend(frames[1]), encoder.queuedBytes]).toEqual([true, false, 25]);
    await expect(encoder.send(frames[2], { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
    const waiting = [encoder.send(frames[1]), encoder.send(frames[2])];
    expect(encoder.trySend(Buffer.from('x'))).toBe(false);
    encoder.close();
    const [blocks] = await Promise.all([all(encoder), encoder.drain(), ...waiting]);
    expect(goodFrames(audible, joined(...blocks))).toEqual(frames);
    expect(() => encoder.trySend(frames[0])).toThrow('closed');
  });

  test('waits for frames, and drains only when the last sample is read', async () => {
    const encoder = new ModemEncoder();
    expect(encoder.read(new Float32Array(10))).toBe(0);
    await expect(encoder.blocks(10, { signal: AbortSignal.timeout(1) }).next()).rejects.toMatchObject({
      name: 'TimeoutError',
    });
    const first = encoder.blocks(10).next();
    encoder.trySend(frames[0]);
    expect((await first).value.length).toBe(10);
    await expect(encoder.drain({ signal: AbortSignal.timeout(1) })).rejects.toMatchObject({ name: 'TimeoutError' });
    encoder.read(new Float32Array(48000));
    await expect(encoder.drain()).resolves.toBeUndefined();
  });

  test.each(['audible', 'ultrasonic', 'hello-world', 'audible-7k-channel-0', 'cable-64k', 'ultrasonic-3600'])(
    'clamps %s to the longest frame that fits a block, and each block decodes alone',
    async (id) => {
      const profile = profileNamed(id);
      const encoder = new ModemEncoder({ profile: id, rate: 44100 });
      const length = encoder.clampFrame(16384);
      expect(length === profile.frameBytes || sent(profile, [randomBytes(length + 1)]).length > 16384).toBe(true);
      const message = randomBytes(2 * length + 1);
      await encoder.sendMessage(message);
      encoder.close();
      expect(Buffer.concat((await all(encoder)).flatMap((block) => goodFrames(profile, block)))).toEqual(message);
    },
  );

  test('refuses what it cannot send whole', () => {
    const encoder = new ModemEncoder();
    expect(() => encoder.trySend(randomBytes(26))).toThrow('the limit is 25');
    expect(() => encoder.trySend(new Uint8Array(0))).toThrow('at least one byte');
    expect(() => encoder.trySend('text')).toThrow('Uint8Array');
    expect(() => encoder.clampFrame(100)).toThrow('one byte takes');
    expect(() => new ModemEncoder({ profile: 'ultrasonic', rate: 16000 })).toThrow('39800');
    expect(() => new ModemEncoder({ profle: 'audible' })).toThrow('Did you mean "profile"');
  });
});

describe('ModemDecoder', () => {
  const samples = sent(audible, frames, 48000);

  test.each([1, 333, 100000])('takes blocks of %i, and gives the last frame on a flush', (size) => {
    const decoder = new ModemDecoder({ profile: 'audible' });
    for (let at = 0; at < samples.length; at += size) decoder.write(samples.subarray(at, at + size));
    decoder.flush();
    expect([1, 2, 3].map(() => Buffer.from(decoder.read().data))).toEqual(frames);
    expect(decoder.read()).toBeUndefined();
  });

  test('says when a frame is in progress, counts failed checks, and keeps time across a flush', async () => {
    const decoder = new ModemDecoder({ profile: 'audible' });
    expect(decoder.inFrame).toBe(false);
    decoder.write(samples.subarray(0, 9600));
    expect(decoder.inFrame).toBe(true);
    decoder.write(new Float32Array(38400));
    decoder.flush();
    expect([decoder.inFrame, decoder.checksumFails]).toEqual([false, 1]);
    decoder.write(samples);
    decoder.close();
    const [failed, good] = await all(decoder);
    expect(failed).toMatchObject({ ok: false, fault: 'check', length: 25 });
    expect(good).toMatchObject({ ok: true, profile: 'audible', startMs: 1000 });
    expect(good.symbols.re.every((part) => Math.abs(Math.abs(part) - 1) < 0.2)).toBe(true);
    expect(() => decoder.write(samples)).toThrow('closed');
  });

  test('waits for a frame, or times out and loses none', async () => {
    const decoder = new ModemDecoder({ profile: 'audible' });
    await expect(decoder.receive({ signal: AbortSignal.timeout(1) })).rejects.toMatchObject({ name: 'TimeoutError' });
    const next = decoder.receive();
    decoder.write(samples);
    expect(Buffer.from((await next).data)).toEqual(frames[0]);
  });

  test("finds the profile of Quiet's block mode by itself", async () => {
    const quiet = quietEncoder(quietJson(profileNamed('ultrasonic')), 48000);
    const short = randomFrames(2, quiet.clamp());
    const decoder = new ModemDecoder();
    decoder.write(collected(quiet.blocks(short)));
    decoder.close();
    expect((await all(decoder)).map(({ profile, data }) => [profile, Buffer.from(data)])).toEqual(
      short.map((frame) => ['ultrasonic', frame]),
    );
  });

  test('gives enveloped messages whole, plain frames as they are, and word of a loss', async () => {
    const encoder = new ModemEncoder();
    const decoder = new ModemDecoder({ profile: 'audible' });
    await encoder.sendMessage(randomBytes(60), { envelope: true });
    await encoder.send(frames[0]);
    await encoder.sendMessage(randomBytes(60, 2), { envelope: true });
    encoder.close();
    decoder.write(joined(...(await all(encoder))).subarray(0, -20000));
    decoder.close();
    const messages = await all(decoder.messages());
    expect(messages.map(({ data, code }) => code ?? Buffer.from(data))).toEqual([
      randomBytes(60),
      frames[0],
      'cut-frame',
      'lost-frame',
    ]);
  });
});

test.each([
  ['audible-7k-channel-0', 44100],
  ['cable-64k', 48000],
])('64 KB go through %s at %i Hz unchanged', async (profile, rate) => {
  const payload = randomBytes(65536);
  expect(payload.equals(await roundTrip(payload, { profile, rate }))).toBe(true);
});

test('a time-out in the middle of an enveloped message loses none of it', async () => {
  const encoder = new ModemEncoder();
  const decoder = new ModemDecoder({ profile: 'audible' });
  await encoder.sendMessage(randomBytes(60), { envelope: true });
  encoder.close();
  const samples = joined(...(await all(encoder)));
  decoder.write(samples.subarray(0, 30000));
  await expect(all(decoder.messages({ signal: AbortSignal.timeout(1) }))).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  decoder.write(samples.subarray(30000));
  decoder.close();
  expect((await all(decoder.messages())).map(({ data, code }) => code ?? Buffer.from(data))).toEqual([randomBytes(60)]);
});

test('a misspelt or bad envelope option is refused', async () => {
  await expect(new ModemEncoder().sendMessage(frames[0], { envelop: true })).rejects.toThrow('Did you mean "envelope"');
  await expect(new ModemDecoder().messages({ envelope: 'maybe' }).next()).rejects.toThrow('auto');
});
