import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import sharp from 'sharp';
import { inlineContext } from '../../src/core/context.ts';
import { cdg } from '../../src/operations/cdg/compile.ts';
import { Attachments } from '../../src/pipeline/attachments.ts';
import { perform, readOutput } from '../../src/pipeline/operation.ts';
import { lastPacket, ourFrames, spreadOver } from './cdg.ts';

export const EXAMPLE_SCENES = ['title-card', 'slide-show', 'pan', 'marquee', 'palette-cycling'].map((name) => ({
  name,
  scene: JSON.parse(readFileSync(`examples/${name}.json`, 'utf8')),
}));

export async function compileWith(context, scene) {
  const input = { bytes: Buffer.from(JSON.stringify(scene)) };
  return readOutput(await perform(cdg, { input, parts: {}, attachments: new Attachments(), options: {} }, context));
}

/** Compiles on this thread. `at(packet)` is the window then, by default at the end, with `pixel(x, y)` as `#rgb`. */
export async function play(steps, fields = {}, limits = {}) {
  const context = inlineContext(limits);
  const stream = await compileWith(context, { steps, ...fields });
  const at = (packet = lastPacket(stream)) => {
    const [rgb] = ourFrames(stream, [packet]);
    const pixel = (x, y) =>
      `#${[0, 1, 2].map((channel) => (rgb[(y * 288 + x) * 3 + channel] / 17).toString(16)).join('')}`;
    return { rgb, pixel };
  };
  const warnings = context.warnings.list();
  return { stream, at, warnings, codes: warnings.map(({ code }) => code), commands: commandsOf(stream) };
}

/** Every command but the last, which only ends the stream. */
export function commandsOf(stream) {
  const commands = [];
  for (let position = 0; position < lastPacket(stream); position++) {
    const at = position * 24;
    if (stream[at] === 9)
      commands.push({ position, instruction: stream[at + 1], data: [...stream.subarray(at + 4, at + 20)] });
  }
  return commands;
}

/** Rising packet numbers: so many each in scrolls, at palette loads and over the whole stream. */
export function momentsOf(stream, count) {
  const commands = commandsOf(stream);
  const among = (instruction) => {
    const found = commands.filter((command) => command.instruction === instruction);
    return Array.from(
      { length: count },
      (_, at) => found[Math.floor((found.length * (at + 0.5)) / count)]?.position ?? [],
    );
  };
  return [...new Set([among(24), among(30), spreadOver(stream, count)].flat(2))].sort((a, b) => a - b);
}

export const tilesIn = (commands) => commands.filter(({ instruction }) => instruction === 6 || instruction === 38);

/** RGB or RGBA pixels from a function of x and y, and the same as a `src`. */
export async function paintPicture(width, height, colorAt) {
  const channels = colorAt(0, 0).length;
  const pixels = Buffer.alloc(width * height * channels);
  for (let at = 0; at < width * height; at++) {
    const color = colorAt(at % width, Math.floor(at / width));
    for (let channel = 0; channel < channels; channel++) pixels[at * channels + channel] = color[channel];
  }
  const png = await sharp(pixels, { raw: { width, height, channels } }).png({ compressionLevel: 1 }).toBuffer();
  return { pixels, src: `data:image/png;base64,${png.toString('base64')}` };
}

/** Smooth colours with some fine detail, as a photograph has. */
export const waves = (x, y) => [
  128 + 100 * Math.sin(x / 23 + y / 31) + 20 * Math.sin(x * y),
  128 + 90 * Math.sin(x / 37 - y / 17),
  110 + 60 * Math.cos(y / 29),
];

export function psnr(a, b) {
  let error = 0;
  for (let at = 0; at < a.length; at++) error += (a[at] - b[at]) ** 2;
  return 10 * Math.log10((255 * 255 * a.length) / error);
}

const SHAPES = `data:image/svg+xml,${encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" width="96" height="72"><path d="M0 0h96v72H0z" fill="teal"/><circle cx="40" cy="50" r="30" fill="gold"/></svg>',
)}`;

/** Valid scenes of every op, for `players` "any" or "standard". They never need a 17th colour. */
export function anyScene(players) {
  const of = fc.constantFrom;
  const paint = of('red', 'navy', '#fc0', 'white', 1, 2);
  const place = { x: fc.integer({ min: -8, max: 280 }), y: fc.integer({ min: -8, max: 190 }) };
  const box = { ...place, width: fc.integer({ min: 1, max: 90 }), height: fc.integer({ min: 1, max: 60 }) };
  const op = (name, needed = {}, optional = {}) =>
    fc.record({ op: of(name), ...needed, ...optional }, { requiredKeys: ['op', ...Object.keys(needed)] });
  const symbols = (length) => fc.array(fc.nat(63), { minLength: length, maxLength: length });
  const directions = of('up', 'down', 'left', 'right', 'upLeft', 'upRight', 'downLeft', 'downRight');
  const smooth = players === 'any' ? of(false) : fc.boolean();
  const scroll = { direction: directions, distance: fc.nat(30), speed: of(90, 600) };
  const step = fc.oneof(
    op('clear', {}, { color: paint, repeat: of(1, 3) }),
    op('border', { color: paint }),
    op('palette', { colors: of(['lime'], ['gray', 'pink']), from: of(1, 2) }),
    op('wait', { packets: fc.nat(20) }),
    op(
      'text',
      { text: of('Héllo', 'two\nlines'), ...place },
      { color: paint, outline: paint, size: of(15), xor: fc.boolean() },
    ),
    op('print', { text: of('abc\n', 'wrap around\n\n') }, { color: paint }),
    op('cursor', { row: of(14, 15), col: of(0, 44) }),
    op('rect', { ...box, color: paint }),
    op('tile', {
      row: of(-1, 3, 16),
      col: of(-1, 5, 48),
      colors: fc.tuple(paint, paint),
      pixels: symbols(12),
      xor: fc.boolean(),
    }),
    op(
      'image',
      { src: of(SHAPES), ...box },
      { quality: of('fast', 'balanced'), reveal: of('progressive'), dither: of(true) },
    ),
    op('scroll', scroll, { color: paint, smooth }),
    op('scroll', { ...scroll, wrap: of(true) }, { smooth }),
    op('scroll', { ...scroll, direction: of('up', 'down') }),
    op('fadeIn', { seconds: of(0, 0.05) }),
    op('fadeOut', { seconds: of(0.05) }),
    op('cycle', { indices: of([1, 2]), everyMs: of(10, 45) }, { seconds: of(0.2) }),
    op('packet', { instruction: of(2), data: of([1], [2]) }),
  );
  const opening = fc.option(
    fc.oneof(
      op('image', { src: of(SHAPES) }),
      op('pan', { src: of(SHAPES), direction: of('up', 'down'), speed: of(600) }),
    ),
    { freq: 2, nil: { op: 'rect', x: 3, y: 5, width: 280, height: 185, color: 'red' } },
  );
  return fc.record({
    players: of(players),
    palette: of(['black', 'blue', 'green']),
    steps: fc.tuple(opening, fc.array(step, { minLength: 3, maxLength: 10 })).map(([first, rest]) => [first, ...rest]),
  });
}
