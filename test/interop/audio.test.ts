import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { readFrames } from '../../src/audio/files/recording.ts';
import { LAYOUT_NAMES, namedLayout } from '../../src/audio/mix/layouts.ts';
import { mixMatrix } from '../../src/audio/mix/matrix.ts';
import { inlineContext } from '../../src/core/context.ts';
import { sstv } from '../../src/library/routes.ts';
import { openRecording } from '../../src/pipeline/sound/input.ts';
import { bytesOf, converted, opened, wavOf, worstError } from '../support/audio-files.ts';
import { corpus, run, useFolder } from '../support/outside.ts';
import { noise, tone } from '../support/resampling.ts';
import { fitTone } from '../support/signal.ts';

const folder = useFolder();

/** Through files, as people run it. Any complaint from ffmpeg is a failure. */
function ffmpeg(input, options, name, inputOptions = '') {
  const [from, to] = [join(folder, 'input'), join(folder, name)];
  writeFileSync(from, input);
  const words = (text) => text.split(' ').filter(Boolean);
  run('ffmpeg', [
    ...words(`-v error -y -xerror -err_detect crccheck+explode ${inputOptions} -i`),
    from,
    ...words(options),
    to,
  ]);
  return readFileSync(to);
}

const doublesOf = (bytes) => new Float64Array(Uint8Array.from(bytes).buffer);
const decoded = (file, inputOptions = '') => doublesOf(ffmpeg(file, '-f f64le', 'decoded', inputOptions));
const ours = async (file) => doublesOf((await converted(file, { format: 'raw', bits: '64f' })).file);

/** A second with a tone of its own in each channel. The fourth is low enough for an LFE. */
const chord = (rate, channels) =>
  wavOf(
    new Float32Array(rate * channels).map(
      (_, at) =>
        0.4 *
        Math.sin(
          (2 * Math.PI * [400, 500, 600, 60, 700, 800, 900, 1000][at % channels] * Math.floor(at / channels)) / rate,
        ),
    ),
    rate,
    channels,
  );

describe('public WAV files', () => {
  const [heads, ...lines] = readFileSync(corpus('wav', 'expected.tsv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  const rows = lines.map((cells) => Object.fromEntries(heads.map((head, column) => [head, cells[column]])));
  const REFUSED = /no-data|incomplete-chunk/;
  const rms = (samples) => Math.sqrt(samples.reduce((sum, sample) => sum + sample ** 2, 0) / (samples.length || 1));

  test.each(rows)('$file', async (row) => {
    const reading = opened(readFileSync(corpus('wav', row.file)));
    if (REFUSED.test(row.file)) return expect(reading).rejects.toMatchObject({ status: 422 });
    const { frames, channel } = await reading;
    // libsndfile is right where it reads a file at all. For one file that it guesses about, only the length is held.
    // To GSM it adds a block of silence.
    const judge = [...(/gsm/.test(row.file) ? [] : ['libsndfile']), 'ffmpeg'].find(
      (name) => Number(row[`${name}_frames`]) > 0,
    );
    if (!judge) return expect(frames).toBe(/empty/.test(row.file) ? 0 : /made/.test(row.file) ? 4000 : 5);
    const padding = Number(row[`${judge}_frames`]) - frames;
    expect(padding >= 0 && padding <= (/adpcm/.test(row.file) ? 505 : 0), `${frames} frames`).toBe(true);
    const expected = Number(row[`${judge}_rms_ch0`]);
    if (!/pcmwaveformat-24bit-4byte/.test(row.file))
      expect(Math.abs(rms(channel(0)) - expected)).toBeLessThanOrEqual(0.005 * expected + 1e-7);
  });

  test('piped, unsized and cut files give the frames that are there', async () => {
    const names = readdirSync(corpus('wav', 'made')).filter((name) => /-pipe|^sizes-|^cut-/.test(name));
    const frames = await Promise.all(
      names.map(async (name) => (await opened(readFileSync(corpus('wav', 'made', name)))).frames),
    );
    expect(frames).toEqual([2999, 4000, 4000, 4000, 4000, 4000]);
  });
});

describe('ffmpeg decodes what we write', () => {
  const DEPTHS = { wav: '8 16 24 32 32f 64f', au: '8 16 24 32 32f 64f', flac: '8 16 24' };
  const lossless = Object.entries(DEPTHS).flatMap(([format, depths]) =>
    depths.split(' ').map((bits) => [format, bits]),
  );

  test.each(lossless)('%s of %s bits, exactly', async (format, bits) => {
    for (const [rate, channels] of [
      [11025, 1],
      [48000, 2],
      [96001, 6],
    ]) {
      const { file: wav } = await converted(chord(rate, channels), { bits });
      expect(worstError(decoded((await converted(wav, { format })).file), await ours(wav))).toBe(0);
    }
  });

  test('FLAC of full-scale noise, and of more blocks than one byte can number', async () => {
    const { file: wav } = await converted(
      wavOf(
        noise(2 * 700_000).map((sample, at) => (at < 50_000 ? 2 * sample : sample / 99)),
        8000,
        2,
      ),
      { bits: 24 },
    );
    expect(worstError(decoded((await converted(wav, { format: 'flac' })).file), await ours(wav))).toBe(0);
  });

  test.each([
    ['mp3', 8000, 1],
    ['mp3', 22050, 2],
    ['mp3', 44100, 2],
    ['mp3', 48000, 1],
    ['opus', 48000, 1],
    ['opus', 48000, 2],
  ])('%s at %d Hz in %d channels, to the frame', async (format, rate, channels) => {
    const wav = chord(rate, channels);
    const samples = decoded((await converted(wav, { format, channels })).file);
    expect(samples.length).toBe(rate * channels);
    expect(worstError(samples.subarray(3000, -3000), (await ours(wav)).subarray(3000, -3000))).toBeLessThan(0.04);
  });

  test.each(['flac', 'mp3', 'opus'])('SSTV as %s', async (format) => {
    const picture = readFileSync(corpus('images', 'photos', 'astronaut.png'));
    const media = await sstv(picture, { mode: 'robot36', format });
    const samples = decoded(await media.bytes());
    expect(samples.length).toBe(Math.round(media.durationMs * 48));
    expect(fitTone(samples.subarray(4800, 12000), 1900, 48000).sinadDb).toBeGreaterThan(25);
  });
});

describe('M4A', () => {
  const long = (options) =>
    ffmpeg(wavOf(tone(440, 48000, 48000 * 20, 0.5), 48000), `-aac_coder fast ${options}`, 'long.m4a');

  test('with its index last is read, and cut is a 422', async () => {
    const file = long('');
    const recording = await opened(file);
    expect(recording.frames - 48000 * 20).toBeLessThan(1024);
    expect(fitTone(readFrames(recording, 900_000, 9000), 440, 48000).sinadDb).toBeGreaterThan(25);
    await expect(opened(file.subarray(0, 90_000))).rejects.toMatchObject({ status: 422 });
  });

  test('with its index first gives what is there when it is cut', async () => {
    expect((await opened(long('-movflags faststart').subarray(0, 90_000))).warnings).toEqual(['cut-audio']);
  });

  test('past the limit holds no memory, and stops when its caller leaves', async () => {
    const file = long('');
    const context = { ...inlineContext({ maxSeconds: 5 }), hold: vi.fn() };
    await expect(openRecording(file, {}, context)).rejects.toMatchObject({ status: 413 });
    expect(context.hold).not.toHaveBeenCalled();
    const caller = new AbortController();
    const reading = openRecording(file, {}, inlineContext({}, caller.signal));
    caller.abort();
    await expect(reading).rejects.toMatchObject({ name: 'AbortError' });
  });
});

test.each(LAYOUT_NAMES.filter((name) => name !== 'mono'))("%s is mixed as FFmpeg's resampler mixes it", (from) => {
  const { channels } = namedLayout(from);
  const impulses = bytesOf(new Float64Array(channels ** 2).map((_, at) => +(at % (channels + 1) === 0)));
  for (const [to, matrixEncoding] of [
    ['mono', 'none'],
    ['stereo', 'dplii'],
    ['quad', 'none'],
    ['5.1(side)', 'none'],
  ]) {
    const levels = `clev=0.5:slev=0.25:lfe_mix_level=1:rematrix_maxval=1:matrix_encoding=${matrixEncoding}`;
    const filter = `-af aresample=ochl=${to}:${levels} -f f64le`;
    const theirs = doublesOf(ffmpeg(impulses, filter, 'mixed', `-f f64le -ch_layout ${from}`));
    const db = (gain) => 20 * Math.log10(gain);
    const matrix = mixMatrix(namedLayout(from), namedLayout(to), {
      centerDb: db(0.5),
      surroundDb: db(0.25),
      lfeDb: 0,
      matrixEncoding,
    });
    expect(
      worstError(
        matrix[0].flatMap((_, input) => matrix.map((row) => row[input])),
        theirs,
      ),
      to,
    ).toBeLessThan(1e-6);
  }
});
