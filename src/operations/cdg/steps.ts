import Type, { type TSchema } from 'typebox';
import { COLUMNS, HEIGHT, ROWS, TILE_HEIGHT, TILE_WIDTH, WIDTH } from '../../cdg/geometry.ts';
import { QUALITIES } from '../../cdg/picture/coder.ts';
import { REVEALS } from '../../cdg/picture/reveal.ts';
import { DIRECTIONS, type Direction } from '../../cdg/scene/scene.ts';
import { FIT_OPTIONS } from '../../pipeline/picture-options.ts';
import { choice, color, file, flag, integer, number, record, tagged, text } from '../../pipeline/schema/fields.ts';

const { Optional } = Type;

const LARGEST_BOX = 2048;

const INDEX = integer(0, 15, { description: 'A palette index.' });
const CSS_COLOR = color({ description: 'A CSS colour.' });

export const paint = (description: string, fallback?: string): Type.TUnion<[Type.TString, Type.TInteger]> =>
  Type.Union([CSS_COLOR, INDEX], { description, ...(fallback && { default: fallback }) });

const list = <Item extends TSchema>(
  item: Item,
  minItems: number,
  maxItems: number,
  description: string,
): Type.TArray<Item> => Type.Array(item, { minItems, maxItems, description });

export const colorList = (most: number, description: string): Type.TArray<Type.TString> =>
  list(CSS_COLOR, 1, most, description);

/** It has no maximum, so that a long one meets the limit on a scene's length, which names its setting. */
export const seconds = (description: string): Type.TNumber => Type.Number({ minimum: 0, description });

const AT = Optional(seconds('The second at which the step starts. By default, when the one before it ends.'));

const step = <const Op extends string, Fields extends Type.TProperties>(
  op: Op,
  description: string,
  fields: Fields,
): Type.TObject<{ op: Type.TLiteral<Op>; at: typeof AT } & Fields> =>
  record(
    { op: Type.Literal(op, { description }), at: AT, ...fields },
    'seconds' in fields ? { duration: 'Did you mean "seconds"?' } : undefined,
  );

const CELL = {
  row: Optional(integer(0, ROWS - 1, { description: 'Tiles from the top.' })),
  col: Optional(integer(0, COLUMNS - 1, { description: 'Tiles from the left.' })),
};

const POSITION = {
  ...CELL,
  x: Optional(integer(-LARGEST_BOX, WIDTH - 1, { description: 'Pixels from the left, in place of col.' })),
  y: Optional(integer(-LARGEST_BOX, HEIGHT - 1, { description: 'Pixels from the top, in place of row.' })),
};

const AREA = {
  ...POSITION,
  width: Optional(integer(1, LARGEST_BOX, { description: 'In pixels. By default, as far as the right edge.' })),
  height: Optional(integer(1, LARGEST_BOX, { description: 'In pixels. By default, as far as the bottom.' })),
};

const XOR = flag({ default: false, description: 'XORs the indices with what is there, so that twice undoes it.' });

const LETTERS = {
  color: paint('Of the letters.', 'white'),
  background: Optional(paint('Behind the letters. By default, what is there stays.')),
  xor: XOR,
};

const ALIGNMENTS = ['left', 'center', 'right'] as const;
const SIZE = Optional(
  number(6, HEIGHT, { description: 'In pixels, for the proportional font. By default, the 6x12 font.' }),
);
const OUTLINE = Type.Union([choice(['none'], { description: 'No outline.' }), CSS_COLOR, INDEX], {
  default: 'none',
  description: 'Around the letters.',
});

const SRC = file({ description: 'A data: URI, or the name of a file sent with the scene.' });

const CODING = {
  src: SRC,
  quality: Optional(
    choice(QUALITIES, {
      description:
        'exact (the default) gives each pixel its nearest entry, balanced gives up half a decibel for speed, and fast sends one packet a tile.',
    }),
  ),
  dither: flag({ default: false, description: 'Trades banding for grain. It suits photographs.' }),
};

const MOTION = {
  speed: number(0.1, 3600, { default: 24, description: 'In pixels a second.' }),
  smooth: Optional(flag({ description: 'Moves pixel by pixel. By default, wherever the players allow it.' })),
};

const REPEAT = integer(1, 16, { default: 1, description: 'Copies of the packet, against loss on a disc.' });
const FADE = { seconds: Type.Number({ minimum: 0, default: 1, description: 'How long it takes.' }) };
const SYMBOL = integer(0, 63, { description: 'Six bits.' });
const TILE_LINE = Type.String({ minLength: TILE_WIDTH, maxLength: TILE_WIDTH, description: 'Such as "..##..".' });

export const STEP = tagged('op', [
  step('clear', 'Fills the screen, and frees the palette.', {
    color: Optional(paint("By default, the scene's background.")),
    repeat: REPEAT,
  }),
  step('border', 'Sets the border.', { color: paint('Its colour from now on.') }),
  step('palette', 'Sets palette entries.', {
    colors: Optional(colorList(16, 'Their colours.')),
    src: Optional(SRC),
    from: integer(0, 15, { default: 0, description: 'The first index to set.' }),
    repeat: REPEAT,
  }),
  step('wait', 'Lets time pass.', {
    seconds: Optional(seconds('How long.')),
    packets: Optional(Type.Integer({ minimum: 0, description: 'How long, in 300ths of a second.' })),
  }),
  step('text', 'Draws text, wrapped to its width.', {
    text: text(20_000, { description: 'What to draw.' }),
    ...POSITION,
    width: AREA.width,
    align: choice(ALIGNMENTS, { default: 'left', aliases: { centre: 'center' }, description: 'Within the width.' }),
    size: SIZE,
    ...LETTERS,
    outline: OUTLINE,
  }),
  step('crawl', 'Moves text of any length across the screen. What was on the screen leaves before it.', {
    text: text(1_000_000, { description: 'What to show.' }),
    direction: choice(['up', 'left', 'right'], {
      default: 'up',
      description: 'up is credits. left is a ticker, and right one for right-to-left text.',
    }),
    ...MOTION,
    size: SIZE,
    color: LETTERS.color,
    outline: OUTLINE,
    align: Optional(
      choice(ALIGNMENTS, { aliases: { centre: 'center' }, description: 'Of credits. By default, center.' }),
    ),
    y: Optional(
      integer(-HEIGHT, HEIGHT - 1, { description: 'The top of a ticker, in pixels. By default it is centred.' }),
    ),
  }),
  step('print', 'Writes at the cursor as a terminal does, wrapping and scrolling.', {
    text: text(1_000_000, { description: 'What to write.' }),
    ...LETTERS,
  }),
  step('cursor', 'Moves the cursor of print.', CELL),
  step('rect', 'Fills a rectangle.', { ...AREA, color: paint('Its colour.', 'white') }),
  step('tile', 'Sends one tile packet.', {
    row: integer(-1, ROWS, { description: '-1 and 16 are the hidden margin.' }),
    col: integer(-1, COLUMNS, { description: '-1 and 48 are the hidden margin.' }),
    colors: list(paint('A colour.'), 2, 2, 'Of unset pixels, and of set ones.'),
    pixels: list(
      Type.Union([SYMBOL, TILE_LINE]),
      TILE_HEIGHT,
      TILE_HEIGHT,
      'Its lines, top first. 32 is the leftmost pixel.',
    ),
    xor: XOR,
  }),
  step('image', 'Draws a picture.', {
    ...CODING,
    ...AREA,
    ...FIT_OPTIONS,
    within: Optional(
      Type.Number({ exclusiveMinimum: 0, description: 'In place of quality: the seconds that it may take.' }),
    ),
    reveal: choice(REVEALS, { default: 'down', aliases: { centre: 'center' }, description: 'How it appears.' }),
  }),
  step('pan', 'Travels across a picture that is larger than the screen.', {
    ...CODING,
    direction: choice(['down', 'up', 'left', 'right'], { default: 'down', description: 'The way that the view goes.' }),
    ...MOTION,
  }),
  step('scroll', 'Moves what is on the screen.', {
    direction: choice(Object.keys(DIRECTIONS) as Direction[], {
      default: 'up',
      description: 'The way that the picture moves.',
    }),
    distance: Optional(Type.Integer({ minimum: 0, description: 'In pixels, on each axis. By default, one screen.' })),
    ...MOTION,
    wrap: flag({ default: false, description: 'What leaves on one side comes back on the other.' }),
    color: Optional(paint('What comes in, without wrap. By default, the colour of the last clear.')),
  }),
  step('fadeIn', 'Fades from black. What was drawn since the last clear stays dark until then.', FADE),
  step('fadeOut', 'Fades to black.', FADE),
  step('cycle', 'Changes palette entries in turn while later steps go on.', {
    indices: Optional(list(INDEX, 2, 16, 'Entries whose colours each move on to the next.')),
    index: Optional(INDEX),
    colors: Optional(colorList(4096, 'What the entry at index steps through.')),
    everyMs: Type.Number({ minimum: 10, default: 100, description: 'The time between turns.' }),
    seconds: Optional(seconds('How long it goes on. By default, to the end of the scene.')),
  }),
  step('transparent', 'Makes a colour clear, for overlay on video.', {
    color: Optional(paint("By default, the scene's background.")),
  }),
  step('packet', 'Sends a raw packet, with its parity.', {
    instruction: SYMBOL,
    data: Type.Array(SYMBOL, { maxItems: 16, default: [], description: 'Its symbols. Those left out are 0.' }),
  }),
]);
