import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { PcmStreamReader } from '../../../src/audio/files/pcm-stream.ts';
import { readFrames } from '../../../src/audio/files/recording.ts';
import { Problem } from '../../../src/core/problem.ts';
import { Warnings } from '../../../src/core/warnings.ts';
import { bytesOf, chunk, fixture, fmtChunk, opened, riff, spoiled, wavOf } from '../../support/audio-files.ts';
import { blocksOf, joined } from '../../support/resampling.ts';

const VALUES = [0.5, -0.25, 0, -1, 0.125, 0.75];
const DATA = bytesOf(Int16Array.from(VALUES, (value) => value * 32768));
const FMT = fmtChunk();
const LIST = chunk('LIST', Buffer.from('INFOtext'));
const ODD = chunk('note', Buffer.from('odd'));

afterEach(() => vi.unstubAllEnvs());

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const renamed = (file, id) => Buffer.concat([Buffer.from(id), file.subarray(4)]);

const rf64 = (size) =>
  renamed(
    riff(chunk('ds64', bytesOf(BigUint64Array.of(0n, size, 0n, 0n))), FMT, chunk('data', DATA, 0xffffffff)),
    'RF64',
  );

const au = (encoding, data, size = data.length) =>
  Buffer.concat([bytesOf(Uint32Array.of(0x2e736e64, 28, size, encoding, 8000, 1, 0)).swap32(), data]);

const extensible = (tag, bits, mask = '00000000') =>
  chunk('fmt ', Buffer.concat([fmtChunk({ tag: 0xfffe, bits }).subarray(8), hex(`1600 0000 ${mask} ${tag}`)], 40));

const inBytes = (width) => Buffer.concat(VALUES.map((value) => Buffer.alloc(width).fill(value * 128, width - 1)));

const bigChunk = (id, body, size = body.length) =>
  Buffer.concat([Buffer.from(id), bytesOf(Uint32Array.of(size)).swap32(), body]);

/** Mono at 8000 Hz, with 4 spare bytes before its samples. A `type` makes it AIFF-C. */
function aiff(data, { bits = 16, type = '', size = undefined, after = Buffer.alloc(0) } = {}) {
  const common = Buffer.concat([
    hex('0001 00000006'),
    Buffer.of(0, bits),
    hex('400b fa00000000000000'),
    Buffer.from(type),
  ]);
  const sound = bigChunk('SSND', Buffer.concat([hex('00000004 00000000 7f7f7f7f'), data]), size);
  return bigChunk('FORM', Buffer.concat([Buffer.from(type ? 'AIFC' : 'AIFF'), bigChunk('COMM', common), sound, after]));
}

const KIWI = chunk('kiwi', Buffer.alloc(10));
const [EARLY, LATE] = [DATA.subarray(0, 4), DATA.subarray(4)].map((data) => chunk('data', data));

const FORMS = {
  'many data chunks': riff(FMT, KIWI, EARLY, KIWI, chunk('data', Buffer.alloc(0)), KIWI, LATE),
  'data chunks that split a sample': riff(
    FMT,
    chunk('data', DATA.subarray(0, 3)),
    Buffer.of(0),
    chunk('data', DATA.subarray(3)),
  ),
  'two files joined': Buffer.concat([riff(FMT, EARLY, LIST), riff(LIST, FMT, LATE)]),
  AIFF: aiff(Buffer.from(DATA).swap16(), { after: bigChunk('ANNO', Buffer.from('a remark at the end')) }),
  'AIFF of 12 bits': aiff(Buffer.from(DATA).swap16(), { bits: 12 }),
  'piped AIFF': aiff(inBytes(1), { bits: 8, size: 0 }),
  'little-endian AIFF': aiff(DATA, { type: 'sowt' }),
  'AIFF of floats': aiff(bytesOf(Float32Array.from(VALUES)).swap32(), { bits: 32, type: 'fl32' }),
  plain: riff(FMT, chunk('data', DATA)),
  'piped from FFmpeg': riff(FMT, chunk('data', DATA, 0xffffffff)),
  'piped from SoX': riff(FMT, chunk('data', DATA, 0x7ffff000)),
  'piped from arecord': riff(FMT, chunk('data', DATA, 0x80000000)),
  'a size of 0': riff(FMT, chunk('data', DATA, 0)),
  'chunks before and after': riff(LIST, FMT, LIST, chunk('data', DATA), LIST),
  'an odd chunk with its pad': riff(FMT, ODD, Buffer.of(0), chunk('data', DATA)),
  'an odd chunk without its pad': riff(FMT, ODD, chunk('data', DATA)),
  'the format last': riff(chunk('data', DATA), FMT),
  'a wrong block size': riff(fmtChunk({ align: 7 }), chunk('data', DATA)),
  RF64: rf64(12n),
  'piped RF64': rf64(0n),
  RIFX: Buffer.concat([
    hex('52494658 00000030 57415645 666d7420 00000010 0001 0001 00001f40 00003e80 0002 0010 64617461 0000000c'),
    Buffer.from(DATA).swap16(),
  ]),
  'extensible float': riff(extensible('0300', 32), chunk('data', bytesOf(Float32Array.from(VALUES)))),
  '8 bits': wavOf(
    Uint8Array.from(VALUES, (value) => 128 + value * 128),
    8000,
  ),
  '20 bits': riff(fmtChunk({ bits: 20 }), chunk('data', inBytes(3))),
  '24 bits in 4 bytes': riff(fmtChunk({ bits: 24, align: 4 }), chunk('data', inBytes(4))),
  '45 bits': riff(fmtChunk({ bits: 45 }), chunk('data', inBytes(6))),
  '64 bits': riff(fmtChunk({ bits: 64 }), chunk('data', inBytes(8))),
  doubles: wavOf(Float64Array.from(VALUES), 8000),
  AU: au(3, Buffer.from(DATA).swap16()),
  'piped AU of floats': au(6, bytesOf(Float32Array.from(VALUES)).swap32(), 0xffffffff),
};

function streamed(file, size, raw?) {
  const warnings = new Warnings();
  const reader = new PcmStreamReader(raw, warnings);
  const samples = joined([...[...blocksOf(file, [size])].map((block) => reader.push(block).slice()), reader.end()]);
  return { samples: [...samples], rate: reader.layout.rate, warnings: warnings.list().map(({ code }) => code) };
}

test.each(Object.entries(FORMS))('%s is read whole, and as it arrives', async (_, file) => {
  const { rate, channel, warnings } = await opened(file);
  const expected = { rate: 8000, samples: VALUES, warnings: [] };
  expect({ rate, samples: [...channel(0)], warnings }).toEqual(expected);
  for (const size of [1, 5, 1000]) expect(streamed(file, size)).toEqual(expected);
});

test('raw PCM is read as the options say', async () => {
  expect([...(await opened(DATA, { inRate: 8000, inChannels: 2 })).channel(1)]).toEqual([-0.25, -1, 0.75]);
  expect(streamed(DATA, 1, { rate: 8000, channels: 1, sample: 's16', bigEndian: false }).samples).toEqual(VALUES);
});

test.each([
  ['alaw', 'd5 55 aa 2a', [8, -8, 32256, -32256]],
  ['ulaw', 'ff fe 80 00', [0, 8, 32124, -32124]],
])('%s expands as G.711 says', async (inBits, bytes, values) => {
  const { channel } = await opened(hex(bytes), { inRate: 8000, inBits });
  expect([...channel(0)].map((sample) => sample * 32768)).toEqual(values);
});

test.each(['ima-adpcm.wav', 'ms-adpcm.wav'])(
  '%s is the same as it arrives, and ends where `fact` says',
  async (name) => {
    const file = fixture(name);
    const whole = await opened(file);
    expect(streamed(file, 100).samples).toEqual([...readFrames(whole, 0, whole.frames)]);
    file.writeUInt32LE(4000, file.indexOf('fact') + 8);
    expect((await opened(file)).frames).toBe(4000);
  },
);

test('a cut recording gives its whole frames, and a warning', async () => {
  for (const file of [FORMS.plain, FORMS['piped from FFmpeg'], FORMS.RF64, FORMS.AU].map((form) =>
    form.subarray(0, -3),
  )) {
    expect(await opened(file)).toMatchObject({ frames: 4, warnings: ['cut-audio'] });
    expect(streamed(file, 7)).toMatchObject({ samples: VALUES.slice(0, 4), warnings: ['cut-audio'] });
  }
});

test('a declared size is not believed past the bytes that are there', async () => {
  expect(await opened(rf64(2n ** 50n), {}, { maxSeconds: 1 })).toMatchObject({ frames: 6, warnings: ['cut-audio'] });
});

test('an empty recording has no frames, whatever chunks follow', async () => {
  expect(await opened(riff(FMT, chunk('data', Buffer.alloc(0)), LIST))).toMatchObject({ frames: 0, warnings: [] });
});

test.each([
  ['samples past the declared size', FORMS.plain, DATA],
  ['samples after a chunk', FORMS['chunks before and after'], DATA],
  ['a WAV at another rate', FORMS.plain, riff(fmtChunk({ rate: 11025 }), LATE)],
  ['a second AU', FORMS.AU, FORMS.AU],
  ['a second AIFF', FORMS.AIFF, FORMS.AIFF],
])('%s is not dropped in silence', async (_, ...parts) => {
  const file = Buffer.concat(parts);
  expect(await opened(file)).toMatchObject({ frames: 6, warnings: ['trailing-bytes'] });
  expect(streamed(file, 5)).toMatchObject({ samples: VALUES, warnings: ['trailing-bytes'] });
});

test('an endless stream goes on past its declared size, and still knows chunks from samples', () => {
  const reader = new PcmStreamReader(undefined, new Warnings(), true);
  const samples = joined([reader.push(Buffer.concat([FORMS['many data chunks'], DATA])).slice(), reader.end()]);
  expect([...samples]).toEqual([...VALUES, ...VALUES]);
});

test('every cut inside a header is a 422', async () => {
  for (const [file, headerBytes] of [
    [FORMS.plain, 44],
    [FORMS.AU, 28],
  ]) {
    for (let length = 4; length < headerBytes; length++) {
      await expect(opened(file.subarray(0, length))).rejects.toMatchObject({ status: 422, code: 'damaged-audio' });
    }
  }
});

test.each([
  ['GSM 6.10', 415, riff(fmtChunk({ tag: 0x31 }), chunk('data', DATA))],
  ['0x1234', 415, riff(extensible('3412', 16), chunk('data', DATA))],
  ['G.721', 415, au(23, DATA)],
  ['AC-3', 415, riff(FMT, chunk('data', hex('72f8 1f4e 0100 0038')))],
  ['ima4', 415, aiff(DATA, { type: 'ima4' })],
  ['300 channels', 415, riff(fmtChunk({ channels: 300 }), chunk('data', DATA))],
  ['0 channels', 422, riff(fmtChunk({ channels: 0 }), chunk('data', DATA))],
  ['0 Hz', 422, riff(fmtChunk({ rate: 0 }), chunk('data', DATA))],
  ['no format chunk', 422, riff(chunk('data', DATA))],
])('a refusal names %s', async (words, status, file) => {
  vi.stubEnv('PATH', '/nonexistent');
  await expect(opened(file)).rejects.toMatchObject({ status, message: expect.stringContaining(words) });
});

test('frames outside a recording are silence', async () => {
  expect([...readFrames(await opened(FORMS.plain), -1, 8)]).toEqual([0, ...VALUES, 0]);
});

test('a spoiled file gives finite samples or a refusal', async () => {
  vi.stubEnv('PATH', '/nonexistent');
  const files = [...Object.values(FORMS), fixture('ima-adpcm.wav'), fixture('ms-adpcm.wav')];
  const readers = [async (file) => [...(await opened(file)).channel(0)], async (file) => streamed(file, 33).samples];
  await fc.assert(
    fc.asyncProperty(fc.oneof(...files.map(spoiled)), async (file) => {
      for (const read of readers) {
        const outcome = await read(file).catch((error) => error);
        expect(outcome instanceof Problem ? outcome.status < 500 : outcome.every(Number.isFinite)).toBe(true);
      }
    }),
    { seed: 4, numRuns: 1000 },
  );
});
