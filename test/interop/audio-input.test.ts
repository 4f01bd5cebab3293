// ffmpeg writes each file, and what it reads back from it is the truth.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { unpackPcm } from '../../src/audio/samples/unpack.ts';
import { opened, wavOf, worstError } from '../support/audio-files.ts';
import { corpus, run, useFolder } from '../support/outside.ts';
import { noise } from '../support/resampling.ts';

const folder = useFolder();

const words = (text) => text.split(' ').filter(Boolean);

/** Through files, as people run it, unless the name is `-`. */
function ffmpeg(input, options, name, inputOptions = '') {
  const [from, to] = [join(folder, 'input'), name === '-' ? name : join(folder, name)];
  writeFileSync(from, input);
  const piped = run('ffmpeg', [...words(`-v error -y ${inputOptions} -i`), from, ...words(options), to]);
  return name === '-' ? piped : readFileSync(to);
}

/** A tone of its own in each channel, the fourth low enough for an LFE, and bursts of noise that call for short blocks. */
function sound(rate, channels, seconds = 1) {
  const samples = Float64Array.from(noise(rate * channels * seconds), (hiss, at) => {
    const time = Math.floor(at / channels) / rate;
    const hz = [400, 500, 600, 60, 700, 800, 900, 1000][at % channels];
    return 0.4 * Math.sin(2 * Math.PI * hz * time) + hiss * (time % 0.3 < 0.01 ? 0.3 : 0.001);
  });
  return wavOf(samples, rate, channels);
}

function theirs(file) {
  const decoder = file.includes('OpusHead') ? '-request_sample_fmt flt -c:a libopus' : '';
  return new Float64Array(Uint8Array.from(ffmpeg(file, '-f f64le', '-', decoder)).buffer);
}

async function ours(file) {
  const recording = await opened(file);
  const samples = new Float64Array(recording.frames * recording.channels);
  unpackPcm(recording.data, recording, samples);
  return { ...recording, samples };
}

/** The options, the depth that is kept (none for a lossy codec), and how far two right decoders may differ. */
const CODECS = {
  u8: ['-c:a pcm_u8', 'u8'],
  s8: ['-c:a pcm_s8', 's8'],
  s16le: ['-c:a pcm_s16le', 's16'],
  s16be: ['-c:a pcm_s16be', 's16'],
  s24le: ['-c:a pcm_s24le', 's24'],
  s24be: ['-c:a pcm_s24be', 's24'],
  s32le: ['-c:a pcm_s32le', 's32'],
  s32be: ['-c:a pcm_s32be', 's32'],
  f32le: ['-c:a pcm_f32le', 'f32'],
  f32be: ['-c:a pcm_f32be', 'f32'],
  f64le: ['-c:a pcm_f64le', 'f64'],
  f64be: ['-c:a pcm_f64be', 'f64'],
  alaw: ['-c:a pcm_alaw', 'alaw'],
  ulaw: ['-c:a pcm_mulaw', 'ulaw'],
  msAdpcm: ['-c:a adpcm_ms', 's16'],
  imaAdpcm: ['-c:a adpcm_ima_wav', 's16', 0.01],
  ima4: ['-c:a adpcm_ima_qt'],
  yamaha: ['-c:a adpcm_yamaha'],
  flac16: ['-c:a flac -sample_fmt s16', 's16'],
  flac24: ['-c:a flac -sample_fmt s32 -compression_level 12', 's24'],
  flacFixed: ['-c:a flac -sample_fmt s16 -lpc_type fixed -frame_size 65535', 's16'],
  alac16: ['-c:a alac -sample_fmt s16p', 's16'],
  alac24: ['-c:a alac -sample_fmt s32p', 's24'],
  mp3: ['-c:a libmp3lame -q:a 4', undefined, 1e-4],
  bareMp3: ['-c:a libmp3lame -write_xing 0 -id3v2_version 0 -write_id3v1 1 -ar 16000', undefined, 1e-4],
  mp2: ['-c:a mp2 -b:a 64k', undefined, 1e-3],
  ac3: ['-c:a ac3', undefined, 1e-6],
  aac: ['-c:a aac -aac_coder fast', undefined, 1e-6],
  wma: ['-c:a wmav2', undefined, 1e-6],
  vorbis: ['-c:a libvorbis', undefined, 1e-4],
  opus: ['-c:a libopus', undefined, 1e-4],
  shortOpus: ['-c:a libopus -frame_duration 2.5', undefined, 1e-4],
  longOpus: ['-c:a libopus -frame_duration 120', undefined, 1e-4],
  speechOpus: ['-c:a libopus -application voip -b:a 12k', undefined, 1e-3],
};

/** A file's name, further options, and its codecs with the channels of each. */
const GRID = [
  ['a.wav', '', 'u8/1 s16le/2 s24le/6 s32le/3 f32le/8 f64le/2 alaw/2 ulaw/1 msAdpcm/2 imaAdpcm/2 mp3/2 yamaha/1'],
  ['-', '-f wav', 's24le/2 yamaha/2'],
  ['a.au', '', 's8/1 s24be/2 f64be/6 ulaw/1'],
  ['a.aiff', '', 's8/1 u8/2 s16be/2 s16le/6 s24be/3 s32be/1 f32be/2 f64be/1 alaw/2 ulaw/1 ima4/2'],
  ['a.flac', '', 'flac16/2 flac24/2 flac24/6 flacFixed/2'],
  ['-', '-f flac -ar 11025', 'flac16/1'],
  ['a.mp3', '', 'mp3/1 mp3/2 bareMp3/1'],
  ['a.mp2', '', 'mp2/2'],
  ['a.ogg', '-page_duration 200000', 'vorbis/1 vorbis/6 opus/2 shortOpus/1 longOpus/8 speechOpus/1 flac24/2'],
  ['a.webm', '', 'opus/2 opus/6 vorbis/2'],
  ['-', '-f webm -live 1', 'opus/1 vorbis/1'],
  ['a.mka', '', 'u8/1 s16be/2 s24le/6 f32le/2 flac16/2 aac/2 mp3/1 alac24/1'],
  ['a.m4a', '', 'aac/6 alac16/2 alac24/1'],
  ['-', '-f mp4 -movflags frag_keyframe+empty_moov', 'aac/1'],
  ['a.mov', '', 's24le/2'],
  ['a.aac', '', 'aac/2'],
  ['a.caf', '', 's16be/2 s32le/1 f64le/2 alac16/2'],
  ['a.w64', '', 's24le/2 f32le/6'],
  ['a.wma', '', 'wma/2'],
  ['a.mpg', '', 'mp2/2 mp3/1'],
  ['a.vob', '', 'ac3/6'],
].flatMap(([name, options, cells]) => words(cells).map((cell) => [name, options, ...cell.split('/')]));

test.each(GRID)('%s %s of %s in %s channels comes back as ffmpeg reads it', async (name, options, codec, count) => {
  const [coding, depth, tolerance = 0] = CODECS[codec];
  const file = ffmpeg(sound(48000, Number(count)), `${coding} ${options}`, name);
  const { samples, channels, sample, lossy, warnings } = await ours(file);
  const expected = theirs(file);
  expect([channels, lossy ? undefined : sample, warnings]).toEqual([Number(count), depth, []]);
  // ffmpeg keeps the padding of the last block of ADPCM, and in some versions that of Vorbis.
  const padding = /Adpcm|vorbis/.test(codec) ? Math.min(expected.length - samples.length, 2048 * channels) : 0;
  expect(worstError(samples, expected.subarray(0, expected.length - padding))).toBeLessThanOrEqual(tolerance);
});

test('AMR, which ffmpeg reads but need not write', async () => {
  const frames = Array.from({ length: 50 }, () => Buffer.concat([Buffer.of(0x3c), Buffer.alloc(31, 0x55)]));
  const file = Buffer.concat([Buffer.from('#!AMR\n'), ...frames]);
  const { samples, rate, warnings } = await ours(file);
  expect([rate, samples.length, warnings, worstError(samples, theirs(file))]).toEqual([8000, 8000, [], 0]);
});

test.each([
  ['a.ogg', '-c:a libopus -compression_level 0 -application lowdelay', 1e-5],
  ['a.webm', '-c:a libopus -compression_level 0 -application voip -b:a 12k', 1e-3],
  ['a.ogg', '-c:a libvorbis', 1e-5],
  ['a.mp3', '-b:a 32k -compression_level 9', 1e-5],
  ['a.flac', '-sample_fmt s16', 0],
])('a long %s %s has no seams', async (name, options, tolerance) => {
  const file = ffmpeg(sound(48000, 2, 12), options, name);
  expect(worstError((await ours(file)).samples, theirs(file))).toBeLessThanOrEqual(tolerance);
});

describe("a container's times", () => {
  test.each([
    ['-c:a libopus', 'webm', 50, 99],
    ['-c:a libopus', 'webm', 70, 70],
    ['-c:a libopus', 'ogg', 50, 99],
    ['-c:a libvorbis', 'webm', 150, 200],
    ['-c:a libvorbis', 'ogg', 150, 200],
    ['-c:a pcm_s16le', 'matroska', 10, 12],
    ['-c:a flac', 'flac', 10, 12],
    ['-c:a aac -aac_coder fast', 'matroska', 50, 99],
    ['-c:a aac -aac_coder fast', 'mp4', 50, 99],
  ])('%s in %s keeps its time without packets %d to %d', async (coding, format, first, last) => {
    const write = (filter) => ffmpeg(sound(48000, 1, 4), `${coding} ${filter} -f ${format}`, 'holed');
    const whole = await ours(write(''));
    const holed = await ours(write(`-bsf:a noise=amount=0:drop=between(n\\,${first}\\,${last})`));
    expect(holed.warnings).toEqual(['missing-audio']);
    // WebM counts in milliseconds, and Vorbis packets have no one length to round a gap to.
    expect(Math.abs(holed.frames - whole.frames)).toBeLessThanOrEqual(/vorbis.*webm/.test(coding + format) ? 48 : 0);
    expect(worstError(holed.samples.subarray(-24000), whole.samples.subarray(-24000))).toBeLessThan(0.01);
  });

  test.each([0.4, 1.3, 2.7])(
    'Vorbis that was cut at %d s, and not coded again, runs from there to its end',
    async (at) => {
      const file = ffmpeg(sound(44100, 1, 4), '-c:a libvorbis', 'a.ogg');
      const [whole, trimmed] = [await ours(file), await ours(ffmpeg(file, '-c copy', 'b.ogg', `-ss ${at}`))];
      expect(trimmed.warnings).toEqual([]);
      expect(Math.abs(trimmed.frames - (4 - at) * 44100)).toBeLessThan(1024);
      const end = whole.samples.subarray(-4000, -3990);
      const found = trimmed.samples.findLastIndex((_, from) =>
        end.every((value, i) => value === trimmed.samples[from + i]),
      );
      expect(Math.abs(trimmed.frames - found - 4000)).toBeLessThan(1024);
    },
  );

  test('Vorbis that was cut at a sample', async () => {
    const { frames, rate, warnings } = await opened(readFileSync(corpus('cases', 'cut-at-a-sample.ogg')));
    expect([frames / rate, warnings]).toEqual([1, []]);
  });
});

describe('what is left out is told', () => {
  test.each([
    ['a.m4a', '-movflags faststart'],
    ['a.caf', ''],
    ['a.w64', ''],
    ['a.wma', ''],
    ['a.mka', '-c:a aac'],
    ['a.wav', '-c:a libmp3lame'],
    ['a.mpg', ''],
    ['a.aac', ''],
  ])('%s %s, cut or joined', async (name, options) => {
    const file = ffmpeg(sound(16000, 1, 2), options, name);
    expect((await opened(file.subarray(0, (file.length * 2) / 3 + 1))).warnings).toEqual(['cut-audio']);
    const { frames, rate, warnings } = await opened(Buffer.concat([file, file]));
    const stream = /mpg|aac/.test(name);
    expect([Math.round(frames / rate), warnings]).toEqual(stream ? [4, []] : [2, ['trailing-bytes']]);
  });

  test.each(['a.ogg', 'a.webm', 'a.m4a'])('a second sound track in %s', async (name) => {
    expect((await opened(ffmpeg(sound(16000, 1), '-map 0 -map 0', name))).warnings).toEqual(['unused-track']);
  });
});

describe('a refusal names the cause', () => {
  test.each([
    ['avi', 'AVI'],
    ['mpegts', 'MPEG'],
    ['flv', 'Flash'],
    ['nut', 'container|not audio'],
    ['swf', 'container|not audio'],
  ])('MP3 inside %s is not taken for a bare one', async (format, cause) => {
    const file = ffmpeg(sound(44100, 1, 3), `-c:a libmp3lame -f ${format}`, 'wrapped');
    await expect(opened(file)).rejects.toMatchObject({ status: 415, message: expect.stringMatching(cause) });
  });

  test.each([
    ['a.m4a', '', { mp4a: 'zzzz', esds: 'free' }],
    ['a.mka', '-c:a aac', { A_AAC: 'A_ZZZ' }],
    ['a.wav', '', { 'fmt \x10\0\0\0\x01\0': 'fmt \x10\0\0\0\x34\x12' }],
    ['a.aiff', '-c:a pcm_s16le', { sowt: 'zzzz' }],
    ['a.au', '', { '\0\0\0\x03': '\0\0\0\x63' }],
    ['a.caf', '', { lpcm: 'zzzz' }],
  ])('a codec that ffmpeg lacks, in %s, is a 415', async (name, options, changes) => {
    const file = ffmpeg(sound(16000, 1), options, name);
    for (const [from, to] of Object.entries(changes)) file.write(to, file.indexOf(from, 0, 'latin1'), 'latin1');
    await expect(opened(file)).rejects.toMatchObject({
      status: 415,
      message: expect.stringContaining('ffmpeg cannot'),
    });
  });

  test.each(['a.mp4', 'a.webm', 'a.mpg'])('a silent video, %s', async (name) => {
    const file = ffmpeg(Buffer.alloc(32 * 32), '', name, '-f rawvideo -pix_fmt gray -s 32x32');
    await expect(opened(file)).rejects.toMatchObject({ status: 415, message: expect.stringContaining('no audio') });
  });
});
