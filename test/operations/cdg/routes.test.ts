import fc from 'fast-check';
import iconv from 'iconv-lite';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { ourFrames } from '../../support/cdg.ts';
import { anyScene, paintPicture, play, waves } from '../../support/scene.ts';
import { bodyOf, problemOf, useService } from '../../support/service.ts';

const service = useService({ SLOWCAST_MAX_STEPS: '50' });

const CAFE = { op: 'text', text: 'Café €5', color: '#fc0' };
const MOVING = {
  background: 'navy',
  duration: 2,
  steps: [CAFE, { op: 'scroll', direction: 'down', distance: 24 }, { op: 'fadeOut', seconds: 0.5 }],
};
const { stream } = await play(MOVING.steps, MOVING);
const rgbOf = (file) => sharp(file, { animated: true }).removeAlpha().raw().toBuffer();

describe('POST /cdg', () => {
  test('streams in chunks, and states its length and its warnings', async () => {
    const response = await service.post('/cdg', MOVING);
    expect(bodyOf(response).equals(stream)).toBe(true);
    expect(response.headers).toMatchObject({
      'transfer-encoding': 'chunked',
      'x-duration-ms': '2000',
      'x-total-bytes': '14400',
    });
    const lacking = { steps: [{ op: 'text', text: '漢' }] };
    expect((await service.post('/cdg', lacking)).headers['x-warning']).toMatch(/^missing-glyph; count=1; .*U\+6F22/);
    expect(problemOf(await service.post('/cdg', lacking, { strict: true }), 422).code).toBe('strict');
  });

  test.each([
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', true],
    ['utf-16be', false],
    ['windows-1252', false],
  ])('a scene in %s (mark: %s) gives the same bytes and the same preview', async (encoding, addBOM) => {
    const file = iconv.encode(`\r\n${JSON.stringify(MOVING, null, 2)}`, encoding, { addBOM });
    expect(bodyOf(await service.post('/cdg', file)).equals(stream)).toBe(true);
    const png = bodyOf(await service.post('/cdg/preview', file, { t: 1 }));
    expect((await rgbOf(png)).equals(ourFrames(stream, [300])[0])).toBe(true);
  });

  test('a picture may come as a part, which must be used and whole', async () => {
    const { src } = await paintPicture(30, 20, waves);
    const png = Buffer.from(src.split(',')[1], 'base64');
    const sceneOf = (name) => ({ steps: [{ op: 'image', src: name, width: 30, height: 20 }] });
    const send = (scene, file) =>
      service.post('/cdg').field('scene', JSON.stringify(scene)).attach('file', file, 'a.png');
    expect(bodyOf(await send(sceneOf('a.png'), png))).toEqual(bodyOf(await service.post('/cdg', sceneOf(src))));
    expect(problemOf(await send({ steps: [] }, png), 400).code).toBe('unused-file');
    expect(problemOf(await send(sceneOf('a.png'), png.subarray(0, 200)), 422).errors[0].pointer).toBe('/steps/0/src');
  });

  test.each([
    [{ op: 'scrol' }, '/steps/1/op', 'Did you mean "scroll"'],
    [{ ...CAFE, colour: 'red' }, '/steps/1/colour', 'Did you mean "color"'],
    [{ ...CAFE, color: 'blurple' }, '/steps/1/color', 'CSS colour'],
    [{ ...CAFE, color: 16 }, '/steps/1/color', '0 to 15'],
    [{ ...CAFE, row: 16 }, '/steps/1/row', '0 to 15'],
    [{ ...CAFE, col: 1, x: 6 }, '/steps/1/x', '"col"'],
    [{ op: 'wait' }, '/steps/1/seconds', 'missing'],
    [{ op: 'fadeIn', duration: 1 }, '/steps/1/duration', '"seconds"'],
    [{ op: 'palette', from: 15, colors: ['red', 'blue'] }, '/steps/1/colors', 'index 16'],
    [{ op: 'cycle', index: 1 }, '/steps/1/colors', 'missing'],
    [{ op: 'cycle', indices: [1, 1] }, '/steps/1/indices', 'once'],
    [{ op: 'image', src: 'a', quality: 'fast', within: 1 }, '/steps/1/within', '"quality"'],
    [{ op: 'image', src: 'https://example.com/a.png' }, '/steps/1/src', 'never fetched'],
    [{ op: 'packet', instruction: 6, data: [64] }, '/steps/1/data/0', '0 to 63'],
  ])('%j is one fault, at %s', async (step, pointer, words) => {
    const { errors } = problemOf(await service.post('/cdg', { steps: [CAFE, step] }), 400);
    expect(errors).toEqual([{ pointer, detail: expect.stringContaining(words) }]);
  });

  test('too many steps are refused before they are checked', async () => {
    expect(problemOf(await service.post('/cdg', { steps: Array(51).fill(0) }), 413).detail).toContain(
      'SLOWCAST_MAX_STEPS',
    );
  });
});

describe('POST /cdg/preview', () => {
  test('a PNG shows the state after the packet of its second, at any scale', async () => {
    // 300 * (55 / 300) is not 55 in floating point.
    for (const packet of [4, 5, 55, 599]) {
      const png = bodyOf(await service.post('/cdg/preview', stream, { t: packet / 300 }));
      expect((await rgbOf(png)).equals(ourFrames(stream, [packet])[0])).toBe(true);
    }
    const large = bodyOf(await service.post('/cdg/preview', stream, { scale: 3 }));
    expect(await sharp(large).metadata()).toMatchObject({ width: 864, height: 576 });
  });

  test.each(['gif', 'webp'])('a %s has the exact frames at the right times', async (format) => {
    const response = await service.post('/cdg/preview', MOVING, { format, from: 0.5, fps: 4, scale: 2 });
    expect(response.headers).toMatchObject({ 'content-type': `image/${format}`, 'x-duration-ms': '1500' });
    const file = bodyOf(response);
    expect(await sharp(file).metadata()).toMatchObject({
      format,
      width: 576,
      loop: 0,
      delay: [250, 250, 250, 250, 250, 250],
    });
    const frames = Buffer.concat(ourFrames(stream, [150, 225, 300, 375, 450, 599]));
    const doubled = sharp(frames, { raw: { width: 288, height: 192 * 6, channels: 3 } }).resize(576, null, {
      kernel: 'nearest',
    });
    expect((await rgbOf(file)).equals(await doubled.raw().toBuffer())).toBe(true);
  });

  test('a still stretch is one long frame, and the last frame shows the end', async () => {
    const scene = { steps: [{ ...CAFE, at: 99.95 }], duration: 100 };
    const gif = bodyOf(await service.post('/cdg/preview', scene, { format: 'gif' }));
    expect((await sharp(gif).metadata()).delay).toEqual([60_000, 39_900, 100]);
  });

  test.each([
    [{ format: 'gif', t: 1 }, 400, '"from"'],
    [{ fps: 5 }, 400, 'format=gif'],
    [{ format: 'gif', from: 2, to: 1 }, 400, 'later'],
    [{ format: 'gif', from: 9 }, 400, 'before the end'],
    [{ format: 'webp', to: 3000, fps: 50, scale: 4 }, 413, 'SLOWCAST_MAX_PIXELS'],
  ])('%j is a %i', async (options, status, words) => {
    expect(problemOf(await service.post('/cdg/preview', MOVING, options), status).detail).toContain(words);
  });

  test('broken JSON is a 400, other files are a 415, and a cut stream plays with a warning', async () => {
    expect(problemOf(await service.post('/cdg/preview', ' {"steps": ['), 400).code).toBe('bad-json');
    const picture = Buffer.from((await paintPicture(288, 192, waves)).src.split(',')[1], 'base64');
    for (const file of [Buffer.alloc(2400), 'just some words', picture])
      problemOf(await service.post('/cdg/preview', file), 415);
    expect((await service.post('/cdg/preview', stream.subarray(0, 1000))).headers['x-warning']).toContain('cut-short');
  });
});

describe('damaged input gives a result or a 4xx', () => {
  const survives = async (path, body) => {
    expect((await service.post(path, body)).status).toBeLessThan(500);
  };
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 40 });

  test('in a stream', () => {
    const damage = (changes, length) => {
      const file = Buffer.from(stream.subarray(0, length));
      for (const [at, byte] of changes) file[at % 480] = byte;
      return survives('/cdg/preview', file);
    };
    return fc.assert(fc.asyncProperty(edits, fc.nat(2000), damage), { seed: 7, numRuns: 12 });
  });

  test('in a scene', () => {
    const odd = fc.constantFrom(null, undefined, -1, 0, 0.5, 15, 2048, -2048, 1e30, '', 'none', true, [], [0], {});
    const damage = (scene, pick, value, cut) => {
      const steps = scene.steps.map((step) => ({ ...step }));
      const step = steps[pick % steps.length];
      const fields = [...Object.keys(step).slice(1), 'at'];
      step[fields[(pick >> 4) % fields.length]] = value;
      return survives('/cdg', JSON.stringify({ ...scene, steps }).slice(0, cut ?? undefined));
    };
    const cuts = fc.oneof({ arbitrary: fc.constant(null), weight: 9 }, fc.nat(300));
    return fc.assert(fc.asyncProperty(anyScene('any'), fc.nat(), odd, cuts, damage), { seed: 9, numRuns: 20 });
  });
});
