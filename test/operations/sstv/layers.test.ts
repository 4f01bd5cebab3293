import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { sstvPreview } from '../../../src/library/routes.ts';
import { pixelsOf } from '../../support/card.ts';
import { useFolder } from '../../support/outside.ts';
import { slowcast } from '../../support/processes.ts';
import { bodyOf, problemOf, useService } from '../../support/service.ts';

const service = useService();
const folder = useFolder();
const plain = (background, width = 320, height = 256) =>
  sharp({ create: { width, height, channels: 4, background } })
    .png()
    .toBuffer();
const [blue, white, red] = await Promise.all([plain('#00f'), plain('#fff', 50, 50), plain('#f00', 50, 50)]);
const uri = (file) => `data:image/png;base64,${file.toString('base64')}`;
const serif = readFileSync('node_modules/dejavu-fonts-ttf/ttf/DejaVuSerif.ttf');

const ask = (layers, query = {}) =>
  service.post('/sstv/preview', blue, { mode: 'pd90', fit: 'fill', layers: JSON.stringify(layers), ...query });
const drawn = async (layers, query?) => pixelsOf(bodyOf(await ask(layers, query)));
const form = (path, fields, files) => {
  const request = service.post(path);
  for (const [name, value] of Object.entries(fields))
    request.field(name, typeof value === 'string' ? value : JSON.stringify(value));
  for (const [name, file] of Object.entries(files)) request.attach(name, file, `${name}.file`);
  return request;
};

/** The left, top, right and bottom of the pixels that pass. */
function bounds({ width, height, at }, passes) {
  const box = [width, height, 0, 0];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (!passes(at(x, y))) continue;
      box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x + 1), y + 1);
    }
  }
  return box;
}
const isWhite = ([r, g]) => r > 200 && g > 200;
const isDrawn = (pixel) => String(pixel) !== '0,0,255';

describe('rects and images', () => {
  test('are drawn in order, and a box reaches the far edges', async () => {
    const frame = await drawn([
      { op: 'rect', x: 10, y: 25, width: 40, height: 25, color: 'red' },
      { op: 'rect', x: 30, y: 12.5, color: '0f0' },
    ]);
    expect(bounds(frame, ([r]) => r === 255)).toEqual([32, 64, 96, 128]);
    expect(bounds(frame, ([, g]) => g === 255)).toEqual([96, 32, 320, 256]);
  });

  test('a gradient runs from top to bottom, and opacity mixes', async () => {
    const { at } = await drawn([{ op: 'rect', color: ['#c80000', 'black'], opacity: 0.2 }]);
    expect([at(9, 0), at(9, 128), at(9, 255)]).toEqual([
      [40, 0, 204],
      [20, 0, 204],
      [0, 0, 204],
    ]);
  });

  test.each([
    ['pd90', [192, 160, 256, 224]],
    ['martin4', [192, 80, 256, 112]],
  ])('an image is centred in its box with clear margins, and square as %s is displayed', async (mode, box) => {
    const frame = await drawn([{ op: 'image', src: uri(white), x: 60, y: 50, width: 20 }], { mode });
    expect([bounds(frame, isWhite), bounds(frame, isDrawn)]).toEqual([box, box]);
  });

  test('several images keep their order and their transparency', async () => {
    const { at } = await drawn([
      { op: 'image', src: uri(white), fit: 'fill' },
      { op: 'rect', x: 50, color: 'black' },
      { op: 'image', src: uri(await plain('#ff000033', 8, 8)), y: 50, fit: 'cover' },
    ]);
    expect([at(9, 9), at(300, 9), at(9, 200), at(300, 200)].join(' ')).toBe('255,255,255 0,0,0 255,204,204 51,0,0');
  });
});

describe('text', () => {
  test.each([6, 20, 50])('of size %d stays inside its line, with accents, tails and outline', async (size) => {
    const [, top, , bottom] = bounds(await drawn([{ op: 'text', text: 'Ågj', y: 25, size }]), isDrawn);
    // The baseline is rounded to a pixel.
    expect(top).toBeGreaterThanOrEqual(63);
    expect(bottom).toBeLessThanOrEqual(64 + Math.round(2.56 * size));
    expect(bottom - top).toBeGreaterThan(2.56 * size * 0.85);
  });

  test('shrinks to its width, and is aligned in it', async () => {
    const across = async (text, align) => {
      const [left, , right] = bounds(await drawn([{ op: 'text', text, x: 25, width: 50, size: 20, align }]), isDrawn);
      return [left - 80, 240 - right];
    };
    const [long, left, center, right] = await Promise.all([
      across('CQ CQ DE N0CALL', 'left'),
      ...['left', 'center', 'right'].map((align) => across('HH', align)),
    ]);
    for (const gap of [...long, left[0], right[1], Math.abs(center[0] - center[1])])
      expect([gap >= 0, gap < 7]).toEqual([true, true]);
    expect(Math.min(left[1], right[0], center[0])).toBeGreaterThan(30);
  });

  test('has a black outline unless that is none, and lies under the caption', async () => {
    const isBlack = (pixel) => String(pixel) === '0,0,0';
    const text = { op: 'text', text: 'H', size: 30, y: 50 };
    expect(bounds(await drawn([text]), isBlack)[2]).toBeGreaterThan(0);
    expect(bounds(await drawn([{ ...text, outline: 'none' }]), isBlack)[2]).toBe(0);
    expect(bounds(await drawn([{ op: 'rect' }], { caption: 'CQ' }), isWhite)[2]).toBeGreaterThan(0);
  });

  test('takes its values from vars, whatever they are called', async () => {
    const vars = '{"__proto__": "<b>&", "rsv": 595, "unset": null}';
    const [filled, typed] = [
      await drawn([{ op: 'text', text: '{__proto__} {rsv} {mode}' }], { vars }),
      await drawn([{ op: 'text', text: '<b>& 595 PD 90' }]),
    ];
    expect(filled.data.equals(typed.data)).toBe(true);
  });
});

test('a caption shrinks a little before it wraps', async () => {
  const [left, , right, bottom] = bounds(await drawn([], { caption: 'CQ SSTV de N0CALL' }), isWhite);
  expect([right - left > 280, bottom < 36]).toEqual([true, true]);
});

test.each([
  ['clipped-layer', [{ op: 'text', text: 'a\nb', y: 88 }], {}],
  ['clipped-layer', [{ op: 'image', src: uri(white), x: 80, width: 40 }], {}],
  ['small-text', [{ op: 'text', text: 'W'.repeat(1000), width: 0.01 }], {}],
  ['missing-glyph', [{ op: 'text', text: '\u{10fffd}' }], {}],
  ['unused-focus', [], { focus: 'top' }],
  ['unused-vars', undefined, { vars: '{}' }],
])('%s is a warning', async (code, layers, query) => {
  expect((await ask(layers, query)).headers['x-warning']).toContain(`${code};`);
});

test.each([
  [400, '/layers/0/text', [{ op: 'text', text: '{rst}' }], {}],
  [400, '/layers/0/op', [{ op: 'circle' }], {}],
  [400, '/layers/0/width', [{ op: 'rect', width: 320 }], {}],
  [400, '/layers/0/src', [{ op: 'image', src: '/etc/hostname' }], {}],
  [415, '/layers/0/src', [{ op: 'image', src: 'data:,words' }], {}],
  [400, '/layers', Array(257).fill({}), {}],
  [400, '/vars/call', [], { vars: '{"call": []}' }],
  [400, '/vars', [], { vars: JSON.stringify({ ...Array(257).fill(0) }) }],
])('a %d points at %s', async (status, pointer, layers, query) => {
  expect(problemOf(await ask(layers, query), status).errors[0].pointer).toBe(pointer);
});

describe('files', () => {
  const layers = [
    { op: 'image', src: 'logo.file', width: 25 },
    { op: 'text', text: 'de {call}', y: 50 },
  ];
  const options = { mode: 'robot8bw', layers, vars: { call: 'N0CALL' }, caption: 'CQ' };

  test("a form's input is the file that no layer names", async () => {
    const expected = bodyOf(await form('/sstv/preview', options, { picture: blue, logo: red }));
    expect(bodyOf(await form('/sstv/preview', options, { logo: red, photo: blue }))).toEqual(expected);
    expect(problemOf(await form('/sstv/preview', options, { logo: red }), 400).code).toBe('no-input');
    const spare = problemOf(await form('/sstv/preview', options, { logo: red, photo: blue, more: white }), 400);
    expect(spare.detail).toContain('"more.file"');
  });

  test('a font draws captions and layers, and is refused where it is damaged or has nothing to draw', async () => {
    for (const fields of [{ caption: 'CQ' }, { layers: [{ op: 'text', text: 'CQ' }] }]) {
      const bundled = bodyOf(await form('/sstv/preview', fields, { blue }));
      expect(bodyOf(await form('/sstv/preview', fields, { font: serif, blue }))).not.toEqual(bundled);
      expect(JSON.parse((await form('/sstv/preview', fields, { font: red, blue })).body).code).toMatch(/font/);
    }
    expect(problemOf(await form('/sstv', {}, { font: serif, blue }), 400).code).toBe('unused-file');
  });

  test("/sstv, a sequence's step, the command and the library draw what the preview does", async () => {
    const files = { logo: red, font: serif, blue };
    const frame = bodyOf(await form('/sstv/preview', options, files));
    const sound = bodyOf(await service.post('/sstv', frame, { mode: 'robot8bw' }));
    expect(bodyOf(await form('/sstv', options, files)).equals(sound)).toBe(true);
    const sequence = { steps: [{ op: 'sstv', src: 'blue', ...options }] };
    expect(bodyOf(await form('/sequence', { sequence }, files)).equals(sound)).toBe(true);

    const called = await sstvPreview(blue, options, { files: { 'logo.file': red, font: serif } });
    expect(await called.bytes()).toEqual(frame);

    mkdirSync(join(folder, 'look'));
    const saved = { 'look/layers.json': JSON.stringify(layers), 'look/logo.file': red, 'serif.ttf': serif };
    for (const [name, content] of Object.entries(saved)) writeFileSync(join(folder, name), content);
    const line =
      'sstv preview - - --mode robot8bw --layers @look/layers.json --vars {"call":"N0CALL"} --caption CQ --font serif.ttf';
    expect((await slowcast(line.split(' '), { cwd: folder, input: blue })).stdout).toEqual(frame);
  });

  test('the command reads a template in the charset that is given, and tells of a guess', async () => {
    const template = '[{"op": "text", "text": "Спасибо за связь, до новой встречи в эфире"}]';
    writeFileSync(join(folder, 'legacy.json'), iconv.encode(template, 'windows-1251'));
    const preview = (flags) =>
      slowcast(`sstv preview - - --layers @legacy.json${flags}`.split(' '), { cwd: folder, input: blue });
    const stated = await preview(' --charset windows-1251');
    expect([stated.stderr, stated.stdout]).toEqual([
      '',
      bodyOf(await service.post('/sstv/preview', blue, { layers: template })),
    ]);
    expect((await preview('')).stderr).toContain('guessed-charset');
  });

  test('a fault in a step is pointed at from the top of the sequence', async () => {
    const step = { op: 'sstv', src: uri(blue), layers: [{ op: 'image', src: 'data:,words' }] };
    const { errors } = problemOf(await service.post('/sequence', { steps: [step] }), 415);
    expect(errors[0].pointer).toBe('/steps/0/layers/0/src');
  });
});

test.each(['cq', 'reply', 'beacon'])(
  'the template %s fits small, wide and large frames without a warning',
  async (name) => {
    const layers = readFileSync(`examples/templates/${name}.json`, 'utf8');
    const vars = { call: 'VE3/N0CALL', to: 'DL/N0CALL/P', rsv: 595, locator: 'FN31pr' };
    const files = name === 'reply' ? { 'received.png': red } : {};
    for (const mode of ['robot8bw', 'martin4', 'pd120'])
      expect((await sstvPreview(blue, { mode, layers, vars }, { files })).warnings).toEqual([]);
  },
);
