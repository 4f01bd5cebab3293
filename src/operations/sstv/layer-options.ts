// What a template is made of. Places and sizes are percentages of the frame as it is displayed.
import Type, { type Static, type TProperties } from 'typebox';
import { FIT_OPTIONS } from '../../pipeline/picture-options.ts';
import { choice, color, dictionary, file, number, record, tagged, text } from '../../pipeline/schema/fields.ts';

const MAX_LAYERS = 256;
const MAX_VARS = 256;
/** Of a layer's text, before and after its names are filled in. */
export const MAX_TEXT = 1000;

const extent = (description: string, notes?: { default: number }): Type.TNumber =>
  Type.Number({ exclusiveMinimum: 0, maximum: 100, description, ...notes });

const PLACE = {
  x: number(0, 100, { default: 0, description: "Its left edge, in percent of the frame's width." }),
  y: number(0, 100, { default: 0, description: "Its top, in percent of the frame's height." }),
  width: Type.Optional(extent("In percent. By default it reaches the frame's right edge.")),
};
const height = Type.Optional(extent("In percent. By default it reaches the frame's bottom."));

const layer = <const Op extends string, Fields extends TProperties>(
  op: Op,
  fields: Fields,
  hints?: Record<string, string>,
) => record({ op: Type.Literal(op), ...PLACE, ...fields }, hints);

const STOP = color({ description: 'A colour.' });

const LAYER = tagged('op', [
  layer('rect', {
    height,
    color: Type.Union([STOP, Type.Array(STOP, { minItems: 1, maxItems: 2 })], {
      default: 'black',
      description: 'One colour, or two for a gradient from top to bottom.',
    }),
    opacity: number(0, 1, { default: 1, description: '0 is clear, and 1 hides what is behind it.' }),
  }),
  layer('image', {
    src: file({ description: 'A data: URI, or the name of a file sent with the request.' }),
    height,
    ...FIT_OPTIONS,
  }),
  layer(
    'text',
    {
      text: text(MAX_TEXT, { description: '{name} is an entry of vars, or date, time or mode. {{ is a brace.' }),
      size: extent('The height of a line, in percent. It shrinks to fit its width.', { default: 10 }),
      align: choice(['left', 'center', 'right'], {
        default: 'left',
        aliases: { centre: 'center' },
        description: 'Within its width.',
      }),
      color: color({ default: 'white', description: 'Of the letters.' }),
      outline: Type.Union([choice(['none'], { description: 'No outline.' }), STOP], {
        default: 'black',
        description: 'A colour around the letters, or none.',
      }),
    },
    { height: 'Give "size".', font: 'Send the font as the part "font".' },
  ),
]);

export const LAYER_OPTIONS = {
  layers: Type.Optional(
    Type.Array(LAYER, { maxItems: MAX_LAYERS, description: 'Drawn in order, over the picture and under the caption.' }),
  ),
  vars: Type.Optional(
    dictionary(Type.Union([Type.String({ maxLength: MAX_TEXT }), Type.Number(), Type.Boolean()]), MAX_VARS, {
      description: "The values of the names in layers' text.",
    }),
  ),
};

export type Layer = Static<typeof LAYER>;
