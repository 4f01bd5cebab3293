import { createHash } from 'node:crypto';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { beforeAll, describe, expect, test } from 'vitest';
import { inlineContext } from '../../../src/core/context.ts';
import { sequence } from '../../../src/operations/sequence/sequence.ts';
import { Attachments } from '../../../src/pipeline/attachments.ts';
import { perform } from '../../../src/pipeline/operation.ts';
import { pngOf } from '../../support/card.ts';
import { cardIn, wavOf } from '../../support/radio.ts';
import { bodyOf, problemOf, useService } from '../../support/service.ts';
import { fitTone, parseWav, seededNoise } from '../../support/signal.ts';
import { referenceSamples } from '../../support/sstv-signal.ts';

const RATE = 8000;
const service = useService({ SLOWCAST_MAX_SECONDS: '60', SLOWCAST_MAX_STEPS: '5000' });
const post = (steps, options?) => service.post('/sequence', { steps }, { rate: RATE, bits: '32f', ...options });
const play = async (steps, options?) => parseWav(bodyOf(await post(steps, options))).samples;
const uriOf = (bytes) => `data:application/octet-stream;base64,${Buffer.from(bytes).toString('base64')}`;
const peakOf = (samples) => samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
const worstGap = (a, b) => peakOf(a.map((sample, at) => sample - b[at]));
const steepestOf = (samples) => worstGap(samples.subarray(1), samples);
const cosine = (hz, rate, length) => Float32Array.from({ length }, (_, at) => Math.cos((2 * Math.PI * hz * at) / rate));

let card: Awaited<ReturnType<typeof cardIn>>;
let picture: object;

beforeAll(async () => {
  card = await cardIn('robot8bw');
  picture = { op: 'sstv', mode: 'robot8bw', src: uriOf(await pngOf(card.rgb, 160, 120)) };
});

test("a step's level wins over set, and that over the request's", async () => {
  const tone = { op: 'tone', ms: 100 };
  const samples = await play([tone, { op: 'set', level: -12, hz: 1000 }, tone, { ...tone, level: -20 }, tone], {
    level: -6,
  });
  const levels = [800, 1000, 1000, 1000].map(
    (hz, at) => 20 * Math.log10(fitTone(samples.subarray(at * 800 + 80, at * 800 + 720), hz, RATE).peak),
  );
  expect(levels).toEqual([-6, -12, -20, -12].map((db) => expect.closeTo(db, 2)));
});

test('lengths that are not whole samples never add up to an error', async () => {
  const response = await post([
    ...Array(3000).fill({ op: 'silence', ms: 0.3333 }),
    { op: 'tone', hz: 1000, ms: 100, riseMs: 0, phase: 90, level: 0 },
  ]);
  const { samples } = parseWav(bodyOf(response));
  expect([samples.length, Number(response.headers['x-total-bytes'])]).toEqual([8799, response.body.length]);
  expect(samples[8100]).toBeCloseTo(Math.cos(2 * Math.PI * (8100 / 8 - 999.9)), 4);
});

test('a picture that starts between two samples has the exact phase', async () => {
  const samples = await play([{ op: 'silence', ms: 10.06 }, { op: 'set', level: 0, riseMs: 0, fallMs: 0 }, picture]);
  const exact = referenceSamples([{ hz: 0, ms: 10.06 }, ...card.tones], RATE);
  expect(samples).toHaveLength(exact.length);
  expect(worstGap(samples, exact)).toBeLessThan(0.05);
});

test('nothing clicks between steps', async () => {
  const cutMidWave = { op: 'clip', src: uriOf(wavOf([cosine(200, 16000, 1600)], 16000)) };
  const unramped = [130, 210].map((hz) => ({ op: 'tone', hz, ms: 33.3, riseMs: 0, fallMs: 0 }));
  const steps = [
    { op: 'set', hz: 200 },
    { op: 'tone', ms: 51, phase: 90 },
    { op: 'cw', text: 'A' },
    cutMidWave,
    ...unramped,
    { op: 'tone', ms: 20, riseMs: 0 },
  ];
  expect(steepestOf(await play(steps, { rate: 48000 }))).toBeLessThan((2 * Math.PI * 215 * 0.71) / 48000);
});

test('Morse is keyed at its speed, and ends with its last element', async () => {
  const samples = await play([
    { op: 'set', wpm: 24 },
    { op: 'cw', text: 'e <ar>' },
  ]);
  const keyed = Array.from(
    { length: samples.length / 400 },
    (_, dot) => +(peakOf(samples.subarray(dot * 400, dot * 400 + 400)) > 0.1),
  );
  expect(keyed.join('')).toBe('100000001011101011101');
});

describe('a clip', () => {
  test('keeps its samples', async () => {
    const noise = Float32Array.from({ length: 4000 }, seededNoise(3)).map((sample) => sample / 4);
    const samples = await play(
      [
        { op: 'silence', ms: 100 },
        { op: 'clip', src: uriOf(wavOf([noise])) },
      ],
      { level: -30 },
    );
    expect(
      worstGap(
        samples.subarray(800),
        noise.map((sample) => sample / 2),
      ),
    ).toBe(0);
  });

  test('is mixed to mono, resampled and scaled', async () => {
    const wave = cosine(1000, 44100, 22050);
    const samples = await play([{ op: 'clip', src: uriOf(wavOf([wave, wave], 44100)), gainDb: -6 }]);
    const { peak, sinadDb } = fitTone(samples.subarray(500, 3500), 1000, RATE);
    expect([samples.length, peak, sinadDb > 90]).toEqual([4000, expect.closeTo(0.25, 2), true]);
  });

  test('that passes full scale is warned of', async () => {
    const response = await post([{ op: 'clip', src: uriOf(wavOf([cosine(500, RATE, 800)])), gainDb: 12 }], {
      bits: 16,
    });
    expect(response.headers['x-warning']).toMatch(/^clipped/);
  });
});

test('a modem step is what /modem sends, across slices', async () => {
  const text = 'The quick brown fox. '.repeat(20);
  const alone = parseWav(bodyOf(await service.post('/modem', text, { level: -9, tailMs: 0, bits: '32f' }))).samples;
  const step = { op: 'modem', text, level: -9 };
  const samples = await play(
    [{ op: 'silence', ms: 1000 }, step, { ...step, text: undefined, src: uriOf(Buffer.from(text)) }],
    { rate: 48000 },
  );
  expect(samples).toHaveLength(48000 + 2 * alone.length);
  for (const from of [48000, 48000 + alone.length])
    expect(worstGap(samples.subarray(from, from + alone.length), alone)).toBeLessThan(1e-5);
});

test('ppm stretches every kind of step', async () => {
  const clip = { op: 'clip', src: uriOf(wavOf([cosine(1000, RATE, 8000)])) };
  const steps = [
    { op: 'tone', hz: 1000, ms: 1000 },
    clip,
    { op: 'cw', text: 'T' },
    picture,
    { op: 'modem', text: 'hello' },
  ];
  const [plain, stretched] = [await play(steps, { rate: 16000 }), await play(steps, { rate: 16000, ppm: 10_000 })];
  expect(Math.abs(stretched.length - plain.length * 1.01)).toBeLessThan(3);
  for (const from of [2000, 19000])
    expect(fitTone(stretched.subarray(from, from + 8000), 1000 / 1.01, 16000).sinadDb).toBeGreaterThan(80);
});

test('files come as parts, and one that nothing uses is refused', async () => {
  const form = () =>
    service
      .post('/sequence', undefined, { rate: RATE })
      .field(
        'sequence',
        JSON.stringify({
          steps: [
            { op: 'clip', src: 'id.wav' },
            { op: 'clip', src: 'voice' },
          ],
        }),
      )
      .attach('voice', wavOf([cosine(500, RATE, 800)]), 'id.wav');
  expect(parseWav(bodyOf(await form())).samples).toHaveLength(1600);
  expect(problemOf(await form().attach('spare', Buffer.from('x'), 'spare.png'), 400).code).toBe('unused-file');
});

test.each([
  [{ op: 'tome', ms: 5 }, 400, '/op', 'Did you mean "tone"'],
  [{ op: 'tone' }, 400, '/ms', 'missing'],
  [{ op: 'tone', ms: 5, rate: 8000 }, 400, '/rate', 'with the request'],
  [{ op: 'tone', ms: 5, hz: 4000 }, 400, '/hz', '4000 Hz'],
  [{ op: 'cw', text: 'A#' }, 400, '/text', '"#"'],
  [{ op: 'cw', text: ' ' }, 400, '/text', 'empty'],
  [{ op: 'sstv', src: 'nowhere.png', mode: 'r12' }, 400, '/src', 'nowhere.png'],
  [{ op: 'sstv', src: 'data:,junk', mode: 'r12' }, 415, '/src', 'PNG'],
  [{ op: 'sstv', src: 'data:,junk', fskId: 'HI!' }, 400, '/fskId', '"!"'],
  [{ op: 'sstv', src: 'data:,junk', cwId: '#' }, 400, '/cwId', '"#"'],
  [{ op: 'clip', src: 'data:,junk' }, 415, '/src', 'WAV'],
  [{ op: 'clip', src: 'data:,junk', level: -3 }, 400, '/level', 'gainDb'],
  [{ op: 'clip', src: 'data:,' }, 400, '/src', 'is empty'],
  [{ op: 'modem', text: '' }, 400, '/text', 'is empty'],
  [{ op: 'modem' }, 400, '', 'either'],
  [{ op: 'modem', text: 'x', profile: 'ultrasonic' }, 400, '', 'rate'],
])('%j is refused at its pointer', async (step, status, field, words) => {
  const { errors, detail } = problemOf(await post([{ op: 'silence', ms: 1 }, step]), status);
  expect([errors[0].pointer, detail]).toEqual([`/steps/1${field}`, expect.stringContaining(words)]);
});

test('a pitch that is too high is blamed on the set that gave it', async () => {
  const steps = [
    { op: 'set', hz: 5000 },
    { op: 'set', wpm: 30 },
    { op: 'tone', hz: 600, ms: 5 },
    { op: 'cw', text: 'E' },
  ];
  expect(problemOf(await post(steps), 400)).toMatchObject({
    code: 'tone-too-high',
    errors: [{ pointer: '/steps/0/hz' }],
  });
});

test('a character that a guessed code page may have garbled is refused with a hint at charset', async () => {
  const send = (step, encoding, options?) =>
    service.post('/sequence', iconv.encode(JSON.stringify({ steps: [step] }), encoding), { rate: RATE, ...options });
  const detailOf = async (step, encoding) => problemOf(await send(step, encoding), 400).detail;
  const cw = (text) => ({ op: 'cw', text });
  expect(await detailOf(cw('Ä'), 'macintosh')).toContain('"charset"');
  expect(await detailOf({ op: 'sstv', src: 'x', fskId: 'Ä' }, 'macintosh')).toContain('"charset"');
  expect(bodyOf(await send(cw('Ä'), 'macintosh', { charset: 'macintosh' }))).toEqual(
    bodyOf(await send(cw('Ä'), 'utf8')),
  );
  for (const [text, encoding] of [
    ['€', 'utf8'],
    ['€', 'utf16'],
    ['Ä#', 'windows-1252'],
  ])
    expect(await detailOf(cw(text), encoding)).not.toContain('"charset"');
});

test.each([
  [{ op: 'tone', ms: 50, hz: 21000 }, { format: 'mp3' }, /^lossy-format.*steps.0.hz.*21000 Hz/],
  [{ op: 'modem', text: 'x', profile: 'cable-64k' }, { format: 'opus' }, /^lossy-format.*steps.0.*cable-64k/],
  [{ op: 'modem', text: 'x' }, { format: 'opus', bitrate: 16 }, /^lossy-format.*bitrate=32/],
  [{ op: 'modem', text: 'x' }, { format: 'opus' }, /^$/],
  [{ op: 'tone', ms: 50, hz: 21000 }, { format: 'flac' }, /^$/],
])('%j as %j is warned of only if the codec loses it', async (step, options, warning) => {
  const response = await service.post('/sequence', { steps: [step] }, options);
  expect([response.status, response.headers['x-warning'] ?? '']).toEqual([200, expect.stringMatching(warning)]);
});

test('a sequence of no length is refused', async () => {
  problemOf(await post([]), 400);
  expect(problemOf(await post([{ op: 'set', hz: 700 }]), 422).code).toBe('empty-sequence');
});

test('a sequence past the limits is refused before its pictures are opened', async () => {
  const junk = { op: 'sstv', mode: 'robot36', src: 'data:,junk' };
  const clip = { op: 'clip', src: uriOf(wavOf([new Float32Array(RATE)])) };
  for (const steps of [[junk, junk], [{ op: 'silence', ms: 1e300 }], [junk, ...Array(24).fill(clip)]]) {
    expect(problemOf(await post(steps), 413).detail).toContain('SLOWCAST_MAX_SECONDS');
  }
  expect(problemOf(await post(Array(5001).fill({})), 413).detail).toContain('SLOWCAST_MAX_STEPS');
});

/** What a thread is sent a copy of: all but shared memory. */
function copiedSize(value) {
  if (value instanceof SharedArrayBuffer || value?.buffer instanceof SharedArrayBuffer) return 1;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return value.byteLength;
  return value && typeof value === 'object' ? Object.values(value).reduce((sum, part) => sum + copiedSize(part), 1) : 1;
}

test("a slice's message does not grow with the steps", async () => {
  async function messageFor(count) {
    const context = inlineContext();
    let message: unknown;
    const run = (task, input) => {
      message = input;
      return context.run(task, input);
    };
    const steps = Array.from({ length: count }, (_, at) => [
      { op: 'tone', ms: 1 },
      { op: 'modem', text: `${at}` },
    ]).flat();
    const request = {
      input: { bytes: Buffer.from(JSON.stringify({ steps })) },
      parts: {},
      attachments: new Attachments(),
      options: {},
    };
    const { body } = await perform(sequence, request, { ...context, run });
    for await (const _ of body) if (message.sound) return copiedSize(message.sound);
  }
  expect(await messageFor(30)).toBe(await messageFor(1));
});

const STORED = `{"steps": [
  {"op": "set", "level": -6, "hz": 700, "wpm": 25, "riseMs": 4, "fallMs": 6},
  {"op": "tone", "hz": 1750, "ms": 120, "phase": 45}, {"op": "silence", "ms": 30.5}, {"op": "cw", "text": "DE N0CALL <K>"}
]}`;

test('a stored sequence keeps its sound, however its text was saved', async () => {
  for (const file of [Buffer.from(STORED), Buffer.from(`\ufeff${STORED.replaceAll('\n', '\r\n')}`, 'utf16le')]) {
    const sent = bodyOf(await service.post('/sequence', file, { rate: RATE, bits: 8 }));
    expect(createHash('sha256').update(sent).digest('hex').slice(0, 16)).toBe('b5316eafa31bbfad');
  }
});

test('a sequence that is cut or mutated gives sound or a refusal', async () => {
  const valid = [
    ...JSON.parse(STORED).steps,
    { op: 'modem', text: 'hi' },
    { op: 'clip', src: uriOf(wavOf([cosine(500, RATE, 40)])), gainDb: 0 },
  ];
  const field = fc.constantFrom(
    'op',
    'ms',
    'hz',
    'text',
    'src',
    'wpm',
    'phase',
    'riseMs',
    'gainDb',
    'profile',
    'blockSamples',
  );
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom(0, 1e-9, 1, 1e308, '', 'clip', 'sstv', 'data:,'),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.nat(valid.length - 1),
      field,
      value,
      fc.option(fc.nat(600), { freq: 2 }),
      async (at, name, given, cut) => {
        const text = JSON.stringify({ steps: valid.with(at, { ...valid[at], [name]: given }) });
        expect((await service.post('/sequence', text.slice(0, cut ?? undefined), { rate: 16000 })).status).toBeLessThan(
          500,
        );
      },
    ),
    { seed: 6, numRuns: 100 },
  );
});
