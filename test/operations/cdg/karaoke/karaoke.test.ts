import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { wavHeader } from '../../../../src/audio/files/wav-header.ts';
import { PLAIN_STYLE, watch } from '../../../support/karaoke.ts';
import { tone } from '../../../support/resampling.ts';
import { bodyOf, problemOf, useService } from '../../../support/service.ts';

function toneWav(seconds) {
  const samples = Int16Array.from(tone(440, 8000, seconds * 8000, 8000));
  return Buffer.concat([
    wavHeader({ rate: 8000, channels: 1, sample: 's16' }, samples.length),
    Buffer.from(samples.buffer),
  ]);
}

const service = useService({ SLOWCAST_MAX_SECONDS: '600' });
const PATH = '/cdg/karaoke';
const LYRICS = '[00:04.00]Déjà vu\n[00:05.00]all over\n[00:06.00]';
const WAV = toneWav(8);
const SERIF = readFileSync('node_modules/dejavu-fonts-ttf/ttf/DejaVuSerif.ttf');

const form = (query = {}, lyrics = LYRICS) => service.post(PATH, undefined, query).field('lyrics', lyrics);
const secondsOf = (stream) => stream.length / 7200;

describe('a track', () => {
  it('is the same from a body, a field and a file', async () => {
    const response = await service.post(PATH, LYRICS);
    expect(response.headers).toMatchObject({
      'content-type': 'video/x-cdg',
      'x-late-ms': '0',
      'x-duration-ms': '8000',
    });
    expect(bodyOf(await form()).equals(bodyOf(response))).toBe(true);
    const file = Buffer.from(`\ufeff${LYRICS.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(bodyOf(await service.post(PATH).attach('upload', file, 'song.txt')).equals(response.body)).toBe(true);
  });

  it.each([1500, -1500])('moves by an offset of %i ms', async (offsetMs) => {
    const stream = bodyOf(await service.post(PATH, LYRICS, { ...PLAIN_STYLE, offsetMs }));
    expect(watch(stream)[0].from).toBe(4 + offsetMs / 1000);
  });

  it('survives an offset that pushes a word before zero', async () => {
    const response = await service.post(PATH, LYRICS, { ...PLAIN_STYLE, offsetMs: -4300 });
    expect(response.headers['x-warning']).toContain('before-start');
    expect(watch(bodyOf(response)).map(({ isFullyWiped }) => isFullyWiped)).toEqual([true, true]);
  });

  it('warns of a missing glyph, which an uploaded font supplies', async () => {
    const lyrics = '[00:04.00]𝐴 la';
    expect((await form({}, lyrics)).headers['x-warning']).toMatch(/^missing-glyph; count=1; first="line 1".*U\+1D434/);
    expect(problemOf(await form({ strict: true }, lyrics), 422).detail).toContain('missing-glyph');
    expect(bodyOf(await form({ strict: true }, lyrics).attach('font', SERIF, 'serif.ttf')).length).toBeGreaterThan(0);
  });
});

describe('MP3+G', () => {
  it('has two plain entries with one name, whatever the uploads were called', async () => {
    const response = await form().attach('audio', WAV, 'My Song.WAV');
    const entries = [];
    const files = unzipSync(bodyOf(response), { filter: (entry) => entries.push([entry.name, entry.compression]) > 0 });
    expect(entries).toEqual([
      ['My Song.cdg', 8],
      ['My Song.mp3', 0],
    ]);
    expect(response.headers['content-type']).toBe('application/zip');
    expect(secondsOf(files['My Song.cdg'])).toBe(8);
  });

  it('leaves an MP3 untouched, and makes the graphics as long', async () => {
    const mp3 = bodyOf(await service.post('/audio', toneWav(13), { format: 'mp3' }));
    const files = unzipSync(bodyOf(await form({ title: 'T', artist: 'A' }).attach('audio', mp3, 'x.Mp3')));
    expect(mp3.equals(files['A - T.mp3'])).toBe(true);
    expect(secondsOf(files['A - T.cdg'])).toBeCloseTo(13, 1);
  });

  it('takes one channel of raw PCM', async () => {
    const stereo = Int16Array.from({ length: 16_000 }, (_, at) => (at % 2) * 8000 * Math.sin(at / 5));
    const peakOf = async (channel) => {
      const query = { title: 'T', inRate: 8000, inChannels: 2, channel };
      const files = unzipSync(bodyOf(await form(query).attach('audio', Buffer.from(stereo.buffer), 'x.raw')));
      const heard = bodyOf(await service.post('/audio', files['T.mp3'], { format: 'raw', rate: 8000 }));
      return Math.max(...new Int16Array(new Uint8Array(heard).buffer));
    };
    expect(await peakOf('left')).toBeLessThan(10);
    expect(await peakOf('right')).toBeGreaterThan(7000);
  });

  it('keeps lyrics that outlast the sound, and says so', async () => {
    const response = await form({ ...PLAIN_STYLE, title: 'T' }).attach('audio', toneWav(4.5), 'short.wav');
    expect(response.headers['x-warning']).toContain('lyrics-outlast-audio; count=2; first="line 1"');
    expect(watch(unzipSync(bodyOf(response))['T.cdg']).at(-1)).toMatchObject({ from: 5, isFullyWiped: true });
  });

  it.each([
    ['../A/B: "x"\r\nSet-Cookie: y', '__A_B_ _x_ Set-Cookie_ y'],
    ['NUL', 'NUL_'],
    ['Ночь. ', 'Ночь'],
    ['é'.repeat(200), 'é'.repeat(100)],
  ])('names the files safely after the title %j', async (title, stem) => {
    const response = await form({ title }).attach('audio', toneWav(0.5), 'a.wav');
    expect(Object.keys(unzipSync(bodyOf(response)))).toEqual([`${stem}.cdg`, `${stem}.mp3`]);
    expect(response.headers['content-disposition']).toMatch(/^inline; filename="[^"/\r\n]+\.zip"/);
  });
});

describe('refusals', () => {
  it.each([
    ['text with no times', () => service.post(PATH, 'just words'), 415, 'LRC'],
    ['a bad line', () => service.post(PATH, `${LYRICS}\n[00:0x.00]oops`), 422, 'Line 4'],
    ['a song past the limit', () => service.post(PATH, '[11:00.00]late'), 413, 'SLOWCAST_MAX_SECONDS'],
    ['a damaged font', () => form().attach('font', SERIF.subarray(0, 9000), 'cut.ttf'), 422, 'font'],
    ['an empty font', () => form().attach('font', Buffer.alloc(0), 'empty.ttf'), 422, 'font'],
    ['a cover that is no picture', () => form().attach('cover', WAV, 'cover.png'), 415, 'PNG'],
    ['audio that is none', () => form().attach('audio', SERIF, 'song.mp3'), 415, 'MP3'],
    ['an audio option without audio', () => form({ channel: 'left' }), 400, 'audio'],
    ['a misspelt colour', () => form({ outline: 'nnoe' }), 400, 'none'],
  ])('answers %s', async (_, send, status, words) => {
    expect(problemOf(await send(), status).detail).toContain(words);
  });

  it('never fails on a mutated song', async () => {
    const song = readFileSync('examples/karaoke/daisy-bell.lrc').subarray(0, 500);
    const edits = fc.array(fc.tuple(fc.nat(song.length - 1), fc.nat(255)), { maxLength: 4 });
    const property = fc.asyncProperty(edits, fc.nat(song.length * 2), async (changes, length) => {
      const bytes = Buffer.from(song);
      for (const [at, value] of changes) bytes[at] = value;
      expect((await service.post(PATH, bytes.subarray(0, length))).status).toBeLessThan(500);
    });
    await fc.assert(property, { seed: 13, numRuns: 25 });
  });
});
