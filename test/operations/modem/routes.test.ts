import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Fft } from '../../../src/dsp/fft.ts';
import { PROFILES } from '../../../src/modem/profiles.ts';
import {
  goodFrames,
  joined,
  profileNamed,
  randomBytes,
  sent,
  withClockError,
  withEcho,
  withNoise,
} from '../../support/modem-signal.ts';
import { quietHears, quietJson } from '../../support/quiet.ts';
import { bodyOf, problemOf, useService } from '../../support/service.ts';
import { parseWav } from '../../support/signal.ts';

const service = useService();
const audible = profileNamed('audible');
const payload = randomBytes(60);

const send = async (bytes, query?) => bodyOf(await service.post('/modem', bytes, query));
const samplesOf = async (bytes, query?) =>
  Float32Array.from(parseWav(await send(bytes, { rate: 44100, bits: '32f', ...query })).samples);
const decode = (file, query?) => service.post('/modem/decode', file, query);
const decodeSamples = (samples, query?) =>
  decode(new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength), {
    inRate: 44100,
    inBits: '32f',
    ...query,
  });
const reportOn = async (samples, query?) =>
  JSON.parse(String(bodyOf(await decodeSamples(samples, { format: 'json', ...query }))));
const peakOf = (samples) => samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
const custom = (changes, base = audible) => JSON.stringify({ ...quietJson(base), ...changes });
const SLOWEST = { inner_fec_scheme: 'rep5', outer_fec_scheme: 'rep5' };

describe('POST /modem', () => {
  test('one request gives a WAV that Quiet decodes, the same each time, with silence for a browser', async () => {
    const file = await send(payload);
    const { rate, samples } = parseWav(file);
    expect(Buffer.concat(quietHears(quietJson(audible), samples, rate))).toEqual(payload);
    expect(peakOf(samples.subarray(-16384))).toBe(0);
    expect(file.equals(await send(payload))).toBe(true);
  });

  test.each(['application/json', 'text/plain; charset=utf-16', 'application/x-www-form-urlencoded'])(
    'a body sent as %s is not changed',
    async (type) => {
      const bytes = Buffer.from('\ufeffa=%41+b\r\n\0');
      expect(
        bodyOf(
          await decode(
            bodyOf(
              await service
                .post('/modem')
                .type(type)
                .serialize((body) => body)
                .send(bytes),
            ),
          ),
        ),
      ).toEqual(bytes);
    },
  );

  test('a payload that looks like a file name is sent, and text goes as UTF-8', async () => {
    expect(String(bodyOf(await decode(await send('photo.jpg'))))).toBe('photo.jpg');
    expect(String(bodyOf(await decode(await send(undefined, { text: 'Grüße 漢' }))))).toBe('Grüße 漢');
  });

  test('a signal that spans many slices has no seam', async () => {
    const long = randomBytes(700);
    const samples = await samplesOf(long, { tailMs: 0, frameBytes: 600 });
    const whole = sent(audible, [long.subarray(0, 600), long.subarray(600)]);
    expect(samples.length).toBe(whole.length);
    expect(peakOf(samples.map((sample, at) => sample - whole[at]))).toBeLessThan(1e-5);
  });

  test('level is the peak, and no allowed gain clips', async () => {
    expect(peakOf(await samplesOf(payload, { profile: 'audible-7k-channel-0', level: -6 }))).toBeCloseTo(
      10 ** (-6 / 20),
      4,
    );
    const profile = custom({ modulation: { center_frequency: 9200, gain: 0.5 } }, profileNamed('audible-7k-channel-0'));
    const response = await service.post('/modem', payload, { profile, bits: '32f' });
    expect(peakOf(parseWav(bodyOf(response)).samples)).toBeLessThan(1);
    expect(response.headers['x-warning']).toContain('gain-lowered');
  });

  test('no frame crosses a block, counting from the start of the file', async () => {
    const samples = await samplesOf(payload, { profile: 'ultrasonic', blockSamples: 16384, leadMs: 10, tailMs: 0 });
    const blocks = Array.from({ length: samples.length / 16384 }, (_, at) =>
      samples.subarray(16384 * at, 16384 * (at + 1)),
    );
    expect(blocks.map((block) => Buffer.concat(goodFrames(profileNamed('ultrasonic'), block)))).toEqual([
      Buffer.alloc(0),
      ...[0, 20, 40].map((at) => payload.subarray(at, at + 20)),
    ]);
  });

  test.each(PROFILES.filter(({ id }) => id.startsWith('ultrasonic')))(
    '$id has next to no energy below 16 kHz, edges included',
    async ({ id }) => {
      const re = joined(await samplesOf('x', { profile: id, leadMs: 10 }), 2 ** 19).slice(0, 2 ** 19);
      const spectrum = { re, im: new Float32Array(re.length) };
      new Fft(re.length).forward(spectrum);
      const energyBelow = (hz) =>
        re.subarray(0, (re.length * hz) / 44100).reduce((sum, part, bin) => sum + part ** 2 + spectrum.im[bin] ** 2, 0);
      expect(10 * Math.log10(energyBelow(16000) / energyBelow(22050))).toBeLessThan(-35);
    },
  );

  test.each([
    [{ profile: 'audibel' }, 400, /wideband-dsss.*Did you mean "audible"/],
    [{ profile: 'ultrasonic', rate: 16000 }, 400, /rate of 39800/],
    [{ rate: 11000, ppm: -10 }, 400, /rate of 10999 .*"ppm"/],
    [
      {
        profile: custom({
          mod_scheme: 'fsk2',
          ...SLOWEST,
          header: SLOWEST,
          fsk: { samples_per_symbol: 2048, bandwidth: 0.2 },
        }),
      },
      400,
      /even one byte/,
    ],
    [{ text: 'both' }, 400, /both were sent/],
    [{ profile: 'audible-fsk', blockSamples: 16384 }, 400, /No frame of audible-fsk fits/],
    [{ profile: 'audible-fsk-robust', frameBytes: 65535 }, 400, /at most \d+/],
    [{ frameBytes: 6, envelope: true }, 400, /needs 7/],
    [{ bits: 8, level: -60 }, 400, /silence/],
    [{ profile: custom({ inner_fec_scheme: 'v28' }) }, 400, /inner_fec_scheme.*v27.*rs8/],
    [{ profile: custom({ frame_length: 1e9 }) }, 400, /frame_length/],
    [{ profile: custom({ frame_lenght: 5 }) }, 400, /Did you mean "frame_length"/],
    [{ profile: custom({ mod_scheme: 'fsk8' }) }, 400, /profile\/fsk/],
    [{ profile: custom({ modulation: { center_frequency: 21500, gain: 0.1 } }) }, 400, /center_frequency/],
    [{ profile: custom({ modulation: { center_frequency: 4200, gain: 0 } }) }, 400, /gain/],
    [
      {
        profile: custom({
          mod_scheme: 'qpsk',
          ofdm: { num_subcarriers: 48, cyclic_prefix_length: 2, taper_length: 4 },
        }),
      },
      400,
      /taper_length/,
    ],
    [{ profile: custom({ mod_scheme: 'fsk2', fsk: { samples_per_symbol: 2, bandwidth: 0.2 } }) }, 400, /at least 6/],
    [{ profile: '{"mod_scheme":' }, 400, /not valid JSON/],
  ])('refuses %j', async (query, status, words) => {
    expect(problemOf(await service.post('/modem', payload, query), status).detail).toMatch(words);
  });

  test('refuses an empty payload, and one past the limit with that limit', async () => {
    expect(problemOf(await service.post('/modem', ''), 400).detail).toContain('empty');
    expect(problemOf(await service.post('/modem', new Uint8Array(1e6)), 413).detail).toMatch(
      /3600.*SLOWCAST_MAX_SECONDS/,
    );
  });

  test('a custom profile with any numbers is refused, or else is decoded again', async () => {
    const shape = fc.oneof(
      fc.record({ mod_scheme: fc.constantFrom('gmsk', 'qpsk', 'qam16') }),
      fc.record({
        mod_scheme: fc.constant('qpsk'),
        ofdm: fc.record({
          num_subcarriers: fc.nat(40).map((half) => 2 * half),
          cyclic_prefix_length: fc.integer({ min: 6, max: 20 }),
          left_band: fc.nat(9),
        }),
      }),
      fc.record({
        mod_scheme: fc.constantFrom('fsk2', 'fsk8', 'fsk32'),
        fsk: fc.record({ samples_per_symbol: fc.nat(50), bandwidth: fc.nat(9).map((step) => step / 20) }),
      }),
    );
    await fc.assert(
      fc.asyncProperty(shape, fc.nat(24), fc.nat(23000), async (fields, samples, hz) => {
        const interpolation = { samples_per_symbol: samples, symbol_delay: 8, excess_bandwidth: 0.3 };
        const profile = custom({ ...fields, interpolation, modulation: { center_frequency: hz, gain: 0.1 } });
        const response = await service.post('/modem', 'Hi', { profile });
        if (response.status === 200) expect(String(bodyOf(await decode(response.body, { profile })))).toBe('Hi');
        else expect(problemOf(response, 400).errors[0].pointer).toContain('/profile/');
      }),
      { seed: 4, numRuns: 30, endOnFailure: true },
    );
  });
});

describe('compressed output', () => {
  test.each(
    ['mp3', 'opus', 'flac'].flatMap((format) =>
      ['audible', 'ultrasonic', 'audible-7k-channel-1'].map((profile) => [profile, format]),
    ),
  )('%s survives %s', async (profile, format) => {
    expect(bodyOf(await decode(await send(payload, { profile, format, strict: true }), { profile }))).toEqual(payload);
  });

  test.each([
    [{ profile: 'cable-64k', format: 'opus' }, 'does not survive opus'],
    [{ profile: 'ultrasonic', format: 'mp3', bitrate: 64 }, 'bitrate=80'],
    [{ profile: custom({}, profileNamed('cable-64k')), format: 'opus', bitrate: 32 }, 'Only 0 of the 1 frames'],
    [{ profile: 'cable-64k', bits: 8 }, 'too-quiet'],
  ])('warns of %j', async (query, words) => {
    expect((await service.post('/modem', payload, query)).headers['x-warning']).toContain(words);
  });
});

describe('POST /modem/decode', () => {
  test.each([
    [44100, 16],
    [48000, 24],
    [96000, '32f'],
  ])('the quietest profile survives %i Hz at %s bits, and is found', async (rate, bits) => {
    const response = await decode(await send('Psst', { profile: 'ultrasonic-whisper', rate, bits }));
    expect([String(bodyOf(response)), response.headers['x-modem-profile']]).toEqual(['Psst', 'ultrasonic-whisper']);
  });

  test.each([
    [24, [24]],
    [25, [25]],
    [26, [25, 1]],
    [75, [25, 25, 25]],
  ])('%i bytes arrive as frames of %j', async (length, lengths) => {
    const report = await reportOn(await samplesOf(randomBytes(length)));
    expect(report).toMatchObject({
      profile: 'audible',
      data: randomBytes(length).toString('base64'),
      complete: null,
      checksumFails: 0,
    });
    expect(report.frames).toMatchObject(
      lengths.map((each, at) => ({ length: each, ok: true, startMs: expect.closeTo(299.3 * at, 0) })),
    );
  });

  test('decodes a poor recording: noise first, an echo, a change of level and a wrong clock', async () => {
    const room = withEcho(withClockError(await samplesOf(payload, { leadMs: 700 }), 300), 5, -10);
    const recorded = withNoise(
      room.map((sample, at) => sample * (at < 50000 ? 0.01 : 0.004)),
      0,
      1e-8,
    );
    expect(bodyOf(await decodeSamples(recorded))).toEqual(payload);
  });

  test.each(['none', 'secded7264'])(
    'OFDM with the code %s decodes when some subcarriers are far less clean than others',
    async (code) => {
      const profile = JSON.stringify({
        mod_scheme: 'qpsk',
        inner_fec_scheme: code,
        frame_length: 60,
        modulation: { center_frequency: 11000, gain: 0.1 },
        interpolation: { samples_per_symbol: 2, symbol_delay: 4, excess_bandwidth: 0.35 },
        ofdm: { num_subcarriers: 64, cyclic_prefix_length: 16 },
      });
      expect(bodyOf(await decode(await send(payload, { profile }), { profile }))).toEqual(payload);
    },
  );

  test('says so when only a silent channel was tried', async () => {
    const file = await send(payload, { side: 'right' });
    expect(problemOf(await decode(file, { channel: 'left' }), 422).detail).toContain('on channel 0');
  });

  test('finds the channel, and warns of another signal', async () => {
    expect(bodyOf(await decode(await send(payload, { side: 'right' })))).toEqual(payload);
    const [left, right] = [await samplesOf(payload), await samplesOf('other', { profile: 'ultrasonic' })];
    const stereo = new Float32Array(2 * left.length).map((_, at) => [left, right][at % 2][at >> 1] ?? 0);
    const response = await decodeSamples(stereo, { inChannels: 2 });
    expect([bodyOf(response), response.headers['x-warning']]).toEqual([
      payload,
      expect.stringContaining('ultrasonic on channel 1'),
    ]);
    expect(String(bodyOf(await decodeSamples(stereo, { inChannels: 2, channel: 'right' })))).toBe('other');
  });

  test.each([
    ['no-frame', 0, Infinity],
    ['bad-header', 14700, 16600],
    ['bad-check', 17200, 25000],
  ])('tells %s, and is never a short 200', async (code, from, to) => {
    expect(problemOf(await decodeSamples((await samplesOf(payload)).fill(0, from, to)), 422).code).toBe(code);
  });

  test('JSON gives the good frames of a damaged message, and the failed one', async () => {
    const report = await reportOn((await samplesOf(payload)).fill(0, 17200, 25000));
    expect(report).toMatchObject({
      complete: false,
      checksumFails: 1,
      frames: [{ ok: true }, { ok: false, length: 25 }, { ok: true }],
    });
    expect(Buffer.from(report.data, 'base64')).toEqual(Buffer.concat([payload.subarray(0, 25), payload.subarray(50)]));
  });

  test('an envelope is unwrapped, and shows a frame that left no trace', async () => {
    const samples = await samplesOf(payload, { envelope: true });
    expect(await reportOn(samples)).toMatchObject({ data: payload.toString('base64'), complete: true, envelope: true });
    expect(bodyOf(await decodeSamples(samples, { envelope: 'no' })).length).toBe(89);
    expect(problemOf(await decodeSamples(samples.fill(0, 13240, 26440)), 422)).toMatchObject({
      code: 'lost-frame',
      detail: expect.stringContaining('3 of a message'),
    });
  });

  test('a cut or changed file gives the payload or a 4xx', async () => {
    const file = await send('Hello', { rate: 12000, tailMs: 0, envelope: true });
    await fc.assert(
      fc.asyncProperty(
        fc.nat(2 * file.length),
        fc.array(fc.tuple(fc.oneof(fc.nat(43), fc.nat(file.length - 1)), fc.nat(255)), { maxLength: 3 }),
        async (length, changes) => {
          const changed = Buffer.from(file);
          for (const [at, byte] of changes) changed[at] = byte;
          const { status, body } = await decode(changed.subarray(0, length));
          expect(status === 200 ? String(body) : Math.floor(status / 100)).toBeOneOf(['Hello', 4]);
        },
      ),
      { seed: 5, numRuns: 40 },
    );
  });
});

test('GET /modem/profiles lists all sixteen', async () => {
  const { profiles } = JSON.parse(String(bodyOf(await service.get('/modem/profiles'))));
  expect(profiles).toHaveLength(16);
  expect(profiles[0]).toEqual({
    id: 'audible',
    kind: 'gmsk',
    bytesPerSecond: 83.52,
    frameBytes: 25,
    bandHz: [3053, 5347],
    minRate: 11000,
  });
});
