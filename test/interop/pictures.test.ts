// ImageMagick and ffmpeg write pictures. Each must come back as they read it, or with its cause named.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { cardPng, cardRgb, pixelsOf } from '../support/card.ts';
import { run, useFolder } from '../support/outside.ts';
import { apart, readPicture } from '../support/read-picture.ts';
import { bodyOf, problemOf, useService } from '../support/service.ts';
import { psnrDb } from '../support/signal.ts';

const service = useService({ SLOWCAST_MAX_PIXELS: '100000' });
const folder = useFolder();
const words = (text) => text.split(' ').filter(Boolean);
const inFolder = (program, args) => run(program, words(args), { cwd: folder });
const [WIDTH, HEIGHT] = [158, 120];
const card = await cardRgb(WIDTH, HEIGHT);
writeFileSync(join(folder, 'card.png'), await cardPng(WIDTH, HEIGHT));
inFolder(
  'convert',
  `card.png ( -size ${WIDTH}x${HEIGHT} gradient: ) -alpha off -compose CopyOpacity -composite clear.png`,
);

const grid = (...axes) => axes.reduce((rows, axis) => rows.flatMap((row) => axis.map((value) => `${row} ${value}`)));
const CHANNELS = ['card.png', 'card.png -colorspace Gray', 'clear.png', 'clear.png -colorspace Gray'];
const depths = (...bits) => bits.map((depth) => `-depth ${depth}`);
const compressions = (names) => words(names).map((name) => `-compress ${name}`);

describe('ImageMagick', () => {
  /** `recipe` ends with the format. */
  function write(recipe) {
    inFolder('convert', `${recipe}:written`);
    return readFileSync(join(folder, 'written'));
  }

  test.each([
    ...grid(CHANNELS, depths(8, 16), words('png tiff pnm')),
    ...grid(CHANNELS, words('jpeg gif webp bmp png8 tiff64')),
    ...grid(['card.png'], words('heic avif')),
    ...grid(['card.png -interlace plane'], words('png jpeg gif tiff')),
    ...grid(['card.png -colorspace Gray'], depths(1, 2, 4), words('png tiff pgm')),
    ...grid(['card.png', 'card.png -colorspace Gray'], compressions('none lzw zip rle jpeg'), ['tiff']),
    ...grid(['card.png -monochrome'], compressions('fax group4'), ['tiff']),
    ...grid(
      ['card.png -colorspace'],
      words('YCbCr Lab'),
      ['', '-compress lzw', '-depth 16', '-define tiff:tile-geometry=64x64'],
      ['tiff'],
    ),
    ...grid(['card.png'], ['-type palette', '-define tiff:endian=msb -depth 16', '-orient right-top'], ['tiff']),
    'clear.png -define tiff:alpha=associated tiff',
    ...grid(
      ['card.png'],
      ['', '-colors 200', '-colors 200 -compress none', '-colors 16', '-monochrome'],
      words('bmp bmp2 bmp3'),
    ),
    ...grid(['card.png -define'], words('bmp:subtype=RGB555 bmp:subtype=RGB565'), ['bmp']),
    ...grid(['card.png -compress none'], words('pbm pgm ppm')),
    ...grid(['card.png -sampling-factor'], words('1x1 2x1 4x1'), ['jpeg']),
  ])('%s comes back as it reads it', async (recipe) => {
    const { data, codes } = await readPicture(write(recipe));
    const flat = '-auto-orient -colorspace sRGB -background blue -flatten -depth 8 rgb:-';
    const theirs = inFolder('convert', `${words(recipe).at(-1)}:written ${flat}`);
    expect([data.length, codes]).toEqual([theirs.length, []]);
    expect(psnrDb(data, theirs)).toBeGreaterThan(/heic|avif|subtype|Lab/.test(recipe) ? 34 : 42);
  });

  test.each([
    ['card.png -colorspace CMYK jpeg', /CMYK/],
    ['card.png -colorspace CMYK tiff', /CMYK/],
    ['card.png -colorspace RGB png', /gamma of 1.0/],
    ['card.png -depth 32 -define quantum:format=floating-point -compress zip tiff', /floating-point/],
    ['clear.png -define bmp3:alpha=true bmp3', /may be alpha/],
    ...grid(['card.png clear.png'], words('gif tiff ppm')).map((recipe) => [recipe, /Only the first/]),
  ])('%s comes with a warning', async (recipe, detail) => {
    expect((await readPicture(write(recipe))).warnings).toMatchObject([{ detail: expect.stringMatching(detail) }]);
  });

  test.each([
    ...[4, 10, 12, 24, 32].map((bits) => [`card.png -depth ${bits} tiff`, `${bits}-bit`]),
    ['card.png -depth 16 -define quantum:format=signed tiff', 'signed'],
    ['card.png -compress zstd tiff', 'Zstandard'],
    ['card.png -compress lzma tiff', 'LZMA'],
    ['card.png psd', 'Photoshop'],
    ['card.png jp2', 'JPEG 2000'],
    ['card.png ico', 'icon'],
    ['card.png pam', 'PAM'],
  ])('%s is refused by name', (recipe, name) =>
    expect(readPicture(write(recipe))).rejects.toMatchObject({ status: 415, message: expect.stringContaining(name) }),
  );
});

describe('ffmpeg', () => {
  /** `recipe` ends with the file's extension. */
  function write(recipe, source = 'card.png') {
    inFolder('ffmpeg', `-v error -y -loop 1 -i ${source} -threads 1 -frames:v 3 ${recipe.replace(/\w+$/, 'made.$&')}`);
    return readFileSync(join(folder, `made.${words(recipe).at(-1)}`));
  }
  const H264 = '-c:v libx264 -crf 8 -pix_fmt yuv420p';
  const VP9 = '-c:v libvpx-vp9 -crf 8 -b:v 0 -cpu-used 8';
  const AV1 = '-c:v libaom-av1 -crf 8 -cpu-used 8';
  const asHdr = (transfer) =>
    `-vf format=gbrp16le,zscale=tin=iec61966-2-1:pin=709:t=${transfer}:p=2020:m=2020_ncl:r=limited:npl=203,format=yuv444p10le ` +
    `-color_trc ${transfer} -color_primaries bt2020 -colorspace bt2020nc`;

  test.each([
    ...grid([H264], ['mp4', '-movflags faststart mp4', '-movflags frag_keyframe+empty_moov mp4', 'mov', 'mkv']),
    `${H264} -vf scale=out_color_matrix=bt709 -colorspace bt709 -color_trc bt709 -color_primaries bt709 mp4`,
    '-c:v libx265 -x265-params log-level=none -crf 8 -pix_fmt yuv420p10le mp4',
    `${VP9} -pix_fmt yuv420p webm`,
    '-c:v libvpx -crf 4 -b:v 5M -pix_fmt yuv420p webm',
    `${AV1} -pix_fmt yuv420p avif`,
    `${AV1} ${asHdr('smpte2084')} avif`,
    `${VP9} ${asHdr('smpte2084')} webm`,
    'apng',
  ])('%s gives its first frame', async (recipe) => {
    const { data, codes } = await readPicture(write(recipe));
    expect(codes).toContain('first-picture');
    expect(psnrDb(data, card)).toBeGreaterThan(30);
  });

  test.each(words('yuv420p yuv422p yuv444p'))('a TIFF in %s has its colours', async (format) => {
    const { data } = await readPicture(write(`-frames:v 1 -pix_fmt ${format} tiff`));
    expect(psnrDb(data, card)).toBeGreaterThan(30);
  });

  test.each([VP9, '-c:v libvpx -b:v 5M -auto-alt-ref 0'])('a sticker keeps its transparency with %s', async (codec) => {
    const { data } = await readPicture(write(`${codec} -pix_fmt yuva420p webm`, 'clear.png'));
    expect(psnrDb(data, (await readPicture(readFileSync(join(folder, 'clear.png')))).data)).toBeGreaterThan(30);
  });

  test("a phone's HLG has its white near white", async () => {
    const hlg = '-color_trc arib-std-b67 -color_primaries bt2020 -colorspace bt2020nc';
    const { at } = await readPicture(write(`${H264} -vf drawbox=t=fill:c=0xbfbfbf ${hlg} mov`));
    expect(apart(at(9, 9), [255, 255, 255])).toBeLessThan(6);
  });

  test('a video is turned upright, and its pixels are made square', async () => {
    expect(await readPicture(write(`${H264} -vf setsar=2 mp4`))).toMatchObject({ width: WIDTH, height: HEIGHT / 2 });
    const turned = write(`${H264} mp4`);
    // The track's matrix, for a quarter turn.
    const matrixAt = turned.indexOf('tkhd') + 44;
    for (const [index, value] of [0, 65536, 0, -65536, 0].entries()) turned.writeInt32BE(value, matrixAt + 4 * index);
    expect(await readPicture(turned)).toMatchObject({ width: HEIGHT, height: WIDTH });
  });

  test('a video serves wherever a picture does', async () => {
    const video = write(`${H264} mp4`);
    const frame = await pixelsOf(bodyOf(await service.post('/sstv/preview', video, { mode: 'robot12', fit: 'fill' })));
    expect(psnrDb(frame.data, await cardRgb(160, 120))).toBeGreaterThan(28);
    const steps = [{ op: 'image', src: `data:video/mp4;base64,${video.toString('base64')}`, quality: 'fast' }];
    expect(bodyOf(await service.post('/cdg', { steps })).length).toBeGreaterThan(24 * 300);
  });

  test.each([`${H264} mp4`, `${VP9} -pix_fmt yuva420p webm`])('%s is bound by the pixel limit', async (recipe) => {
    const response = await service.post('/sstv/preview', write(`-s 640x480 ${recipe}`));
    expect(problemOf(response, 413).detail).toMatch(/640 x 480.*SLOWCAST_MAX_PIXELS/);
  });

  test('a video without a first frame is refused for its own reason', async () => {
    const refusal = (file) => readPicture(file).catch(({ status, message }) => `${status} ${message}`);
    for (const recipe of [`${H264} mp4`, `${H264} -movflags faststart mp4`, `${VP9} webm`]) {
      const video = write(recipe);
      expect(await refusal(video.subarray(0, video.length >> 1)), recipe).toMatch(/^422 The video is damaged/);
      expect(await refusal(video.toString()), recipe).toMatch(/^415.*UTF-8 text/);
    }
    const unknown = Buffer.from(write(`${VP9} webm`).toString('latin1').replace('V_VP9', 'V_XYZ'), 'latin1');
    expect(await refusal(unknown)).toMatch(/^415 The installed ffmpeg has no decoder/);
    inFolder('ffmpeg', '-v error -y -f lavfi -i sine=d=0.2 voice.m4a');
    expect(await refusal(readFileSync(join(folder, 'voice.m4a')))).toMatch(/^415 This file holds sound/);
    vi.stubEnv('PATH', folder);
    expect(await refusal(unknown).finally(vi.unstubAllEnvs)).toMatch(/^415 This is a video.*no ffmpeg/);
  });
});
