import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { modeById } from '../../src/sstv/modes.ts';
import { cardPng, pixelsOf } from '../support/card.ts';
import { corpus, run, useFolder } from '../support/outside.ts';
import { execute } from '../support/processes.ts';
import { bodyOf, useService } from '../support/service.ts';
import { parseWav, psnrDb } from '../support/signal.ts';

const service = useService();
const folder = useFolder();

/** After the best sideways shift, and without the edges, where every receiver smears. */
function alignedPsnrDb(received, sent) {
  const inner = ({ data, width, height }, shift) =>
    Buffer.concat(
      Array.from({ length: height - 4 }, (_, row) =>
        data.subarray(((row + 2) * width + 16 + shift) * 3, ((row + 3) * width - 16 + shift) * 3),
      ),
    );
  return Math.max(...Array.from({ length: 33 }, (_, index) => psnrDb(inner(received, index - 16), inner(sent, 0))));
}

describe('QSSTV', () => {
  // Each figure is what it scores on a mathematically exact signal. On a busy machine it sometimes saves nothing.
  test.for([
    ['pd90', 'PD90', 35.3],
    ['martin1', 'M1', 39.9],
    ['scottie2', 'S2', 36.1],
    ['robot36', 'R36', 28.0],
    ['mp73', 'MP73', 37.0],
  ])('receives %s as %s, within 2 dB of %d', { retry: 2 }, async ([mode, name, exactDb], { annotate }) => {
    for (const program of ['qsstv', 'xvfb-run', 'xdotool']) run('which', [program]);
    const { width, height } = modeById(mode);
    const picture = readFileSync(corpus(`sstv/pictures/${width}x${height}.png`));
    const home = mkdtempSync(join(folder, 'home-'));
    const wav = join(home, 'in.wav');
    writeFileSync(
      wav,
      bodyOf(await service.post('/sstv', picture, { mode, range: 'full', leadMs: 1000, tailMs: 10000 })),
    );
    // It opens a port of its own, so it gets a network with nothing on it.
    const isolated = ['--map-root-user', '--net', 'xvfb-run', '--auto-servernum'];
    const { status, stderr } = await execute('unshare', [...isolated, 'bash', 'test/interop/qsstv.sh', home, wav]);
    expect(status, stderr).toBe(0);

    const [saved] = readdirSync(join(home, 'received')).filter((file) => file.endsWith('.png'));
    const scoreDb = alignedPsnrDb(await pixelsOf(join(home, 'received', saved)), await pixelsOf(picture));
    await annotate(`${mode}: ${scoreDb.toFixed(1)} dB`);
    expect(saved.split('_')[0]).toBe(name);
    expect(scoreDb).toBeGreaterThan(exactDb - 2);
  });
});

describe('ffmpeg', () => {
  const CODECS = { 8: 's8', 16: 's16', 24: 's24', 32: 's32', '32f': 'f32', '64f': 'f64' };
  const cases = ['wav', 'au', 'raw'].flatMap((format) =>
    Object.keys(CODECS).map((bits, index) => [format, bits, [1, 2, 6][index % 3]]),
  );

  test.each([...cases, ['raw', '8s', 1]])('reads %s with bits=%s in %i channels', async (format, bits, channels) => {
    const picture = await cardPng(160, 120);
    const query = { mode: 'robot8bw', rate: 11025, tailMs: 0.1 };
    const file = join(folder, `${bits}.${format}`);
    writeFileSync(file, bodyOf(await service.post('/sstv', picture, { ...query, format, bits, channels })));
    const sample =
      { 8: format === 'au' ? 's8' : 'u8', '8s': 's8' }[bits] ?? CODECS[bits] + (format === 'au' ? 'be' : 'le');
    const source =
      format === 'raw' ? ['-f', sample, '-ar', '11025', '-ac', String(channels), '-i', file] : ['-i', file];

    const [stream] = JSON.parse(run('ffprobe', ['-v', 'error', '-show_streams', '-of', 'json', ...source])).streams;
    expect(stream).toMatchObject({ codec_name: `pcm_${sample}`, sample_rate: '11025', channels });
    expect(Number(stream.duration)).toBeCloseTo(8.9378, 3);
    const decoded = run('ffmpeg', [
      '-v',
      'error',
      ...source,
      '-af',
      `pan=mono|c0=c${channels - 1}`,
      '-f',
      'f32le',
      '-',
    ]);
    const { samples } = parseWav(bodyOf(await service.post('/sstv', picture, { ...query, bits: '32f' })));
    expect(decoded.length / 4).toBe(samples.length);
    const worst = samples.reduce(
      (most, value, index) => Math.max(most, Math.abs(value - decoded.readFloatLE(index * 4))),
      0,
    );
    expect(worst).toBeLessThanOrEqual(2 ** -Math.min(23, Number.parseInt(bits, 10)));
  });
});

describe('public pictures', () => {
  const frameOf = async (path) =>
    pixelsOf(
      bodyOf(
        await service.post('/sstv/preview', readFileSync(path), { mode: 'pd90', fit: 'fill', background: 'teal' }),
      ),
    );
  const filesIn = (name, pattern) => {
    const paths = readdirSync(corpus('images', name))
      .filter((file) => pattern.test(file))
      .map((file) => corpus('images', name, file));
    expect(paths).not.toHaveLength(0);
    return paths;
  };

  test('PngSuite and the photographs look as they do in ffmpeg', async () => {
    // ffmpeg ignores the transparent colour of that one 4-bit grey file.
    const paths = [...filesIn('pngsuite', /^(?!tbbn0g04).*\.png$/), ...filesIn('photos', /\.(png|jpg)$/)];
    const copyOf = (index) => join(folder, `by-ffmpeg-${index}.png`);
    const exact = ['-sws_flags', 'neighbor+accurate_rnd+full_chroma_int', '-pix_fmt', 'rgba', '-threads', '1'];
    const outputs = paths.flatMap((_, index) => ['-map', String(index), ...exact, copyOf(index)]);
    run('ffmpeg', ['-v', 'error', ...paths.flatMap((path) => ['-threads', '1', '-i', path]), ...outputs]);
    for (const [index, path] of paths.entries()) {
      expect
        .soft(psnrDb((await frameOf(path)).data, (await frameOf(copyOf(index))).data), basename(path))
        .toBeGreaterThan(28);
    }
    expect((await frameOf(corpus('images/pngsuite/tbbn0g04.png'))).at(0, 0)).toEqual([0, 128, 128]);
  });

  test('the BMP suite matches its references', async () => {
    const references = JSON.parse(readFileSync(corpus('images/bmpsuite/reference/index.json'), 'utf8'));
    for (const path of filesIn('bmpsuite', /\.bmp$/)) {
      const [ours, theirs] = [
        await frameOf(path),
        await frameOf(corpus('images/bmpsuite/reference', references[basename(path)])),
      ];
      // That reference has twice the rows of its file.
      expect.soft(psnrDb(ours.data, theirs.data), basename(path)).toBeGreaterThan(path.includes('nonsquare') ? 15 : 33);
    }
  });

  test('every EXIF orientation comes out upright', async () => {
    for (const path of filesIn('exif-orientation', /_[2-8]\.jpg$/)) {
      expect
        .soft(psnrDb((await frameOf(path)).data, (await frameOf(path.replace(/_\d\./, '_1.'))).data), basename(path))
        .toBeGreaterThan(24);
    }
  });

  test('the HEIC is a photograph', async () => {
    const { entropy } = await sharp((await frameOf(corpus('images/heic/example.heic'))).data, {
      raw: { width: 320, height: 256, channels: 3 },
    }).stats();
    expect(entropy).toBeGreaterThan(6);
  });
});
