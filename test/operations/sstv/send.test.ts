import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { MODES, modeById } from '../../../src/sstv/modes.ts';
import { cardPng, cardRgb } from '../../support/card.ts';
import { bodyOf, problemOf, useService } from '../../support/service.ts';
import { fitTone, parseWav } from '../../support/signal.ts';
import { referenceSamples, referenceTones } from '../../support/sstv-signal.ts';

const service = useService({ SLOWCAST_MAX_SECONDS: '1000' });
const picture = await cardPng(160, 120);
const ask = (query = {}) => service.post('/sstv', picture, { mode: 'robot8bw', ...query });
const send = async (query = {}) => bodyOf(await ask(query));
const leader = (samples, rate = 48000) => fitTone(samples.subarray(rate * 0.05, rate * 0.25), 1900, rate);

describe('POST /sstv', () => {
  test('streams the exact signal as a plain 48 kHz WAV, with its length in the headers', async () => {
    const response = await ask({ riseMs: 0, fallMs: 0 });
    expect(response.headers).toMatchObject({
      'transfer-encoding': 'chunked',
      'content-type': 'audio/wav',
      'content-disposition': 'inline; filename="sstv.wav"',
      'x-duration-ms': '8938',
      'x-total-bytes': String(response.body.length),
      'x-request-id': expect.stringMatching(/^[\w-]{36}$/),
    });
    expect(response.body.toString('latin1', 36, 40)).toBe('data');
    const { samples, rate, bits } = parseWav(response.body);
    const expected = referenceSamples(referenceTones(modeById('robot8bw'), await cardRgb(160, 120)), 48000);
    expect([rate, bits, samples.length]).toEqual([48000, 16, expected.length]);
    // Levels are rounded to bytes, so the phase wanders a little within each scan.
    expect(
      expected.reduce((worst, value, index) => Math.max(worst, Math.abs(value * 10 ** (-3 / 20) - samples[index])), 0),
    ).toBeLessThan(0.1);
  });

  test('every mode has its exact length at the lowest rate', async () => {
    const { modes } = JSON.parse(bodyOf(await service.get('/sstv/modes')));
    expect(modes).toHaveLength(MODES.length);
    for (const { id, durationMs } of modes) {
      expect((await send({ mode: id, rate: 8000, bits: 8, format: 'raw' })).length, id).toBe(
        Math.round(durationMs * 8),
      );
    }
  });

  test.each([
    ['8', 44],
    ['16', 88],
    ['24', 110],
    ['32', 110],
    ['32f', 110],
    ['64f', 110],
  ])('bits=%s has a leader of %i dB SINAD', async (bits, floorDb) => {
    const { peak, sinadDb } = leader(parseWav(await send({ bits })).samples);
    expect(sinadDb).toBeGreaterThan(floorDb);
    expect(20 * Math.log10(peak)).toBeCloseTo(-3, 1);
  });

  test('raw and AU hold the samples of the WAV', async () => {
    const data = (await send({ rate: 8000 })).subarray(44);
    expect((await send({ rate: 8000, format: 'raw' })).equals(data)).toBe(true);
    const au = await send({ rate: 8000, format: 'au' });
    expect([0, 8, 12, 16, 20].map((at) => au.readUInt32BE(at))).toEqual([0x2e736e64, data.length, 3, 8000, 1]);
    expect(au.subarray(au.readUInt32BE(4)).swap16().equals(data)).toBe(true);
  });

  test('8 bits are unsigned, and signed only when asked or in AU', async () => {
    const eight = (query) => send({ rate: 8000, leadMs: 1, ...query });
    const unsigned = await eight({ bits: '8', format: 'raw' });
    const signed = await eight({ bits: '8s', format: 'raw' });
    expect([unsigned[0], signed[0]]).toEqual([128, 0]);
    expect(unsigned.map((byte) => byte ^ 128).equals(signed)).toBe(true);
    expect((await eight({ bits: '8', format: 'au' })).subarray(-signed.length).equals(signed)).toBe(true);
  });

  test('channels carry the same signal, and a side leaves the other silent', async () => {
    const { samples } = parseWav(await send({ rate: 8000 }));
    const same = (channel) =>
      channel.every((value, index) => value === samples[index]) ? 'signal' : channel.some(Boolean) ? 'other' : 'silent';
    expect(parseWav(await send({ rate: 8000, channels: 3 })).channels.map(same)).toEqual([
      'signal',
      'signal',
      'signal',
    ]);
    expect(parseWav(await send({ rate: 8000, side: 'right' })).channels.map(same)).toEqual(['silent', 'signal']);
  });

  test('full scale saturates and never wraps', async () => {
    const { peak, sinadDb } = leader(parseWav(await send({ level: 0 })).samples);
    expect(peak).toBeCloseTo(1, 4);
    expect(sinadDb).toBeGreaterThan(88);
  });

  test('leadMs and tailMs add silence', async () => {
    const plain = await send({ rate: 8000, format: 'raw' });
    const padded = await send({ rate: 8000, format: 'raw', leadMs: 250, tailMs: 40000 });
    expect(padded.equals(Buffer.concat([Buffer.alloc(4000), plain, Buffer.alloc(640000)]))).toBe(true);
  });

  test('a positive ppm is longer and lower, and the header keeps its rate', async () => {
    const { samples, rate } = parseWav(await send({ ppm: 2000 }));
    expect([rate, samples.length]).toEqual([48000, Math.round(8937.6508 * 48 * 1.002)]);
    expect(fitTone(samples.subarray(2400, 12000), 1900 / 1.002, 48000).sinadDb).toBeGreaterThan(88);
  });

  test('VOX comes first, then the picture, the FSK ID, a pause and the Morse', async () => {
    const { samples } = parseWav(
      await send({ vox: 'on', fskId: 'N0CALL', cwId: 'A', cwWpm: 12, cwHz: 600, rate: 8000 }),
    );
    const during = (fromMs, ms) => samples.subarray(Math.ceil(fromMs * 8), Math.floor((fromMs + ms) * 8));
    const idMs = 800 + 8937.6508;
    const morseMs = idMs + 1710 + 250;
    for (const [fromMs, hz] of [
      [110, 1500],
      [410, 2300],
      [idMs + 10, 1500],
      [idMs + 310, 2100],
      [morseMs + 10, 600],
      [morseMs + 210, 600],
    ]) {
      expect(fitTone(during(fromMs, 80), hz, 8000).sinadDb, `${hz} Hz at ${fromMs} ms`).toBeGreaterThan(80);
    }
    expect([during(morseMs - 250, 250), during(morseMs + 100, 100)].map((gap) => gap.some(Boolean))).toEqual([
      false,
      false,
    ]);
    expect(samples.length).toBe(Math.round((morseMs + 500) * 8));
  });

  test('requests side by side give the same bytes', async () => {
    const bodies = await Promise.all(Array.from({ length: 6 }, () => send({ bits: 24 })));
    expect(bodies.filter((body) => !body.equals(bodies[0]))).toHaveLength(0);
  });

  test('an HTTP/1.0 client is told the length', async () => {
    const socket = connect(Number(new URL(service.url).port), '127.0.0.1').setEncoding('latin1');
    socket.write(`POST /sstv?mode=robot8bw&rate=8000 HTTP/1.0\r\nContent-Length: ${picture.length}\r\n\r\n`);
    socket.write(picture);
    const response = await text(socket);
    expect(response.match(/content-length: (\d+)/i)[1]).toBe(
      String(response.length - response.indexOf('\r\n\r\n') - 4),
    );
  });

  test.each([
    [{ mode: 'pd91' }, 400, 'Did you mean "pd90"'],
    [{ mode: 'Scotty 1' }, 400, 'Did you mean "scottie1"'],
    [{ mdoe: 'pd90' }, 400, 'Did you mean "mode"'],
    [{ quality: 9 }, 400, 'Leave it out; the nearest is'],
    [{ fskid: 'N0CALL' }, 400, 'Did you mean "fskId"'],
    [{ rate: 7999 }, 400, 'from 8000 to 192000'],
    [{ rate: '44100.5' }, 400, 'whole number'],
    [{ level: '-3,5' }, 400, 'with a point'],
    [{ bits: '8s' }, 400, 'raw'],
    [{ side: 'left', channels: 1 }, 400, 'contradicts'],
    [{ fskId: 'N0CALL!' }, 400, 'U+0021'],
    [{ fskId: 'ÖH1A' }, 400, 'U+00D6'],
    [{ fskId: 'X'.repeat(17) }, 400, 'at most 16'],
    [{ cwId: 'N0CALL ☺' }, 400, 'U+263A'],
    [{ background: 'rgba(0,0,0,.5)' }, 400, 'opaque'],
    [{ leadMs: 3_000_000 }, 413, 'SLOWCAST_MAX_SECONDS'],
    [{ mode: 'pasokon7', rate: 192000, channels: 8, bits: '64f' }, 413, 'raw'],
  ])('%j is a %i that says %s, on the preview too', async (query, status, words) => {
    for (const path of ['/sstv', '/sstv/preview']) {
      expect(problemOf(await service.post(path, picture, query), status).detail).toContain(words);
    }
  });
});

test('GET /sstv/modes describes each mode', async () => {
  const { modes } = JSON.parse(bodyOf(await service.get('/sstv/modes')));
  expect(modes.find(({ id }) => id === 'pd90')).toEqual({
    id: 'pd90',
    name: 'PD 90',
    aliases: ['pd90'],
    width: 320,
    height: 256,
    durationMs: 90899.12,
    vis: { type: 'vis8', code: 99 },
  });
  expect(modes.find(({ id }) => id === 'fax480').vis).toBeNull();
});
