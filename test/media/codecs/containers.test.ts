// Where a container puts its packets in time, and what lies between them.
import { describe, expect, test } from 'vitest';
import { oggPages, PacketReader, pageCrc } from '../../../src/media/codecs/ogg/pages.ts';
import { bytesOf, converted, fixture, opened, wavOf, worstError } from '../../support/audio-files.ts';
import { noise, tone } from '../../support/resampling.ts';

/** The file with each page's time changed, but for those of the headers. */
function retimed(file, change) {
  for (const { bytes, granule } of [...oggPages(file)].filter((page) => page.granule > 0)) {
    bytes.writeBigInt64LE(BigInt(change(granule)), 6);
    bytes.writeUInt32LE(pageCrc(bytes), 22);
  }
  return file;
}

describe.each(['vorbis.ogg', 'opus.ogg'])('%s', (name) => {
  test.each([
    ['begins before 0 loses what is before', -1000, 1000],
    ['begins long before 0 loses whole pages', -15000, 15000],
    ['begins after 0 keeps its end', 1_000_000, 0],
  ])('that %s', async (_, shift, dropped) => {
    const whole = (await opened(fixture(name))).channel(0);
    const { channel, warnings } = await opened(retimed(fixture(name), (granule) => granule + shift));
    expect([worstError(channel(0), whole.subarray(dropped)), warnings]).toEqual([0, []]);
  });

  test('whose times jump has a gap', async () => {
    const file = retimed(fixture(name), (granule) => (granule > 12000 ? granule + 9600 : granule));
    expect(await opened(file)).toMatchObject({ frames: 33600, warnings: ['missing-audio'] });
  });

  test('tells of a link that has lost its headers', async () => {
    const other = fixture(name === 'opus.ogg' ? 'vorbis.ogg' : 'opus.ogg');
    const file = Buffer.concat([fixture(name), other.subarray([...oggPages(other)][2].at)]);
    expect(await opened(file)).toMatchObject({ frames: 24000, warnings: ['damaged-audio'] });
  });
});

describe('WebM', () => {
  const element = (id, ...parts) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([Buffer.from(id, 'hex'), bytesOf(Uint32Array.of(0x10000000 + body.length)).swap32(), body]);
  };
  const unsized = (id) => Buffer.from(`${id}ff`, 'hex');
  const word = (value) => bytesOf(Int16Array.of(value)).swap16();

  /** As a browser records it. Each block is its milliseconds, its flags and its body. */
  function webm(codec, fields, blocks) {
    const entry = element('ae', element('d7', [1]), element('83', [2]), element('86', codec), ...fields);
    return Buffer.concat([
      element('1a45dfa3', element('4282', 'webm')),
      unsized('18538067'),
      element('1654ae6b', entry),
      ...blocks.flatMap(([ms, flags, ...body], index) => [
        ...(index % 10 === 0 ? [unsized('1f43b675'), element('e7', [0])] : []),
        element('a3', [0x81], word(Math.round(ms)), [flags], ...body),
      ]),
    ]);
  }

  const PACKET = bytesOf(new Int16Array(160).fill(8192));
  const pcm = (blocks) => webm('A_PCM/INT/LIT', [element('e1', element('6264', [16]))], blocks);
  const timed = (times) => pcm(times.map((ms) => [ms, 0, PACKET]));
  const STEADY = Array.from({ length: 100 }, (_, index) => 20 * index);
  const JITTER = noise(100);

  test.each([
    ['jitter', (ms, index) => ms + 30 * JITTER[index]],
    ['drift', (ms) => ms * 1.03],
    ['a stall that is caught up', (ms) => (ms >= 400 && ms < 500 ? 500 : ms)],
    ['a late start', (ms) => ms + 5000],
  ])('%s in the times puts no silence into the sound', async (_, change) => {
    expect(await opened(timed(STEADY.map(change)))).toMatchObject({ frames: 16000, warnings: [] });
  });

  test('each missing packet leaves silence of its length', async () => {
    const kept = (index) => ![1, 30, 32, 60, 61, 62, 98].includes(index);
    const { channel, warnings } = await opened(timed(STEADY.filter((_, index) => kept(index))));
    const expected = Float32Array.from({ length: 16000 }, (_, at) => (kept(Math.floor(at / 160)) ? 0.25 : 0));
    expect([worstError(channel(0), expected), warnings]).toEqual([0, ['missing-audio']]);
  });

  test('a gap counts against the limit', async () => {
    await expect(opened(timed([0, 20, 30000]), {}, { maxSeconds: 10 })).rejects.toMatchObject({ code: 'too-long' });
  });

  test('after damage, reading goes on at the next cluster', async () => {
    const file = timed(STEADY);
    expect(await opened(file.fill(0, 9000, 9900))).toMatchObject({ frames: 16000, warnings: ['damaged-audio'] });
  });

  test('a recording that was cut may be followed by another', async () => {
    const file = Buffer.concat([timed(STEADY).subarray(0, -100), timed(STEADY)]);
    expect(await opened(file)).toMatchObject({ frames: 31840, warnings: ['cut-audio'] });
  });

  test.each([
    ['Xiph', 2, [2, 255, 65, 160], 400],
    ['fixed', 4, [2], 480],
    ['EBML', 6, [2, 0x41, 0x40, 0x5f, 0x5f], 400],
  ])('%s lacing', async (_, flags, sizes, frames) => {
    const body = Buffer.concat([PACKET, PACKET, PACKET]).subarray(0, 2 * frames);
    const { channel, warnings } = await opened(pcm([[0, flags, sizes, body]]));
    expect([worstError(channel(0), new Float32Array(frames).fill(0.25)), warnings]).toEqual([0, []]);
  });

  test('holds Vorbis too', async () => {
    const reader = new PacketReader();
    const pieces = [...oggPages(fixture('vorbis.ogg'))].flatMap((page) => reader.read(page));
    const [head, comments, setup, ...packets] = pieces.map((packet) => Buffer.concat(packet));
    const headers = element('63a2', [2, head.length, comments.length], head, comments, setup);
    const { channel } = await opened(
      webm(
        'A_VORBIS',
        [headers],
        packets.map((packet) => [0, 0, packet]),
      ),
    );
    expect(channel(1).subarray(0, 24000)).toEqual((await opened(fixture('vorbis.ogg'))).channel(1));
  });
});

describe('MP3', () => {
  const mp3 = async (rate, channels = 1) =>
    (await converted(wavOf(tone(440, rate, rate, 0.5), rate), { format: 'mp3', bitrate: 64, channels })).file;

  test('damage that moved nothing leaves silence, no noise, and the rest in time', async () => {
    const file = await mp3(44100);
    const whole = (await opened(file)).channel(0);
    bytesOf(noise(250)).copy(file, 3000);
    const { channel, warnings } = await opened(file);
    expect([channel(0).length, warnings]).toEqual([44100, ['damaged-audio']]);
    expect(Math.max(...channel(0).map(Math.abs))).toBeLessThan(0.7);
    expect(worstError(channel(0).subarray(-9000), whole.subarray(-9000))).toBeLessThan(1e-5);
  });

  test('that begins inside a frame says so', async () => {
    expect((await opened((await mp3(44100)).subarray(1000))).warnings).toEqual(['skipped-bytes']);
  });

  test('mono that is joined to stereo sounds in both channels, and another rate is told of', async () => {
    const [mono, stereo, slow] = [await mp3(44100), await mp3(44100, 2), await mp3(22050)];
    const { channel, frames, warnings } = await opened(Buffer.concat([mono, stereo, slow]));
    expect([frames, warnings]).toEqual([88200, ['trailing-bytes']]);
    expect(channel(1).subarray(0, 44100)).toEqual((await opened(mono)).channel(0));
  });

  test('inside a container that is not known is refused', async () => {
    const file = await mp3(44100);
    const parts = [0, 1, 2, 3].flatMap((part) => [
      Buffer.alloc(30, 0x81),
      file.subarray(2000 * part, 2000 * part + 2000),
    ]);
    await expect(opened(Buffer.concat(parts))).rejects.toMatchObject({
      status: 415,
      message: expect.stringContaining('container'),
    });
  });
});
