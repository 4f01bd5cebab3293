import Type, { type Static, type TObject } from 'typebox';
import { type Color, colorOf } from '../../../cdg/color.ts';
import { LAYOUTS, type Look } from '../../../cdg/karaoke/look.ts';
import { rgbOf } from '../../../core/color.ts';
import { COLOR_FORMAT, choice, color, flag, integer, number, text } from '../../../pipeline/schema/fields.ts';
import { SOUND_INPUT_OPTIONS } from '../../../pipeline/sound/input.ts';

const MAX_TITLE_LENGTH = 200;
const MAX_LEAD_MS = 60_000;
const HOUR_MS = 3_600_000;

const colorOr = (word: string, notes: { default: string; description: string }): Type.TUnsafe<string> =>
  Type.Unsafe<string>({
    anyOf: [
      { type: 'string', enum: [word] },
      { type: 'string', format: COLOR_FORMAT },
    ],
    ...notes,
  });

export const KARAOKE_OPTIONS = {
  title: Type.Optional(
    text(MAX_TITLE_LENGTH, { description: "For the title card and the file names. By default, the lyric file's." }),
  ),
  artist: Type.Optional(
    text(MAX_TITLE_LENGTH, { description: "For the title card and the file names. By default, the lyric file's." }),
  ),
  format: Type.Optional(
    choice(['cdg', 'zip', 'mp4'], {
      description:
        'The graphics alone, MP3+G, or a video, which needs an installed ffmpeg. By default zip with `audio`, else cdg.',
    }),
  ),
  leadMs: number(0, MAX_LEAD_MS, {
    default: 0,
    description:
      'Silence before the song, in the music and the graphics alike. 8000 leaves room for the title and a countdown.',
  }),
  breakText: text(MAX_TITLE_LENGTH, {
    default: '♪',
    description: 'Shown with the time that is left, in a pause of 15 seconds or more. none leaves the screen empty.',
  }),
  offsetMs: number(-HOUR_MS, HOUR_MS, { default: 0, description: 'Moves the words. Positive is later.' }),
  layout: choice(LAYOUTS, {
    default: 'roll',
    description: 'roll replaces each line once it is sung; page replaces a screenful at a time.',
  }),
  lines: Type.Optional(integer(1, 16, { description: 'Lines on screen. By default 4, or as many as fit.' })),
  size: integer(8, 48, { default: 17, description: 'Of the lyrics, in pixels.' }),
  color: color({ default: 'white', description: 'Of words that are still to be sung.' }),
  sungColor: color({ default: '#ffcc00', description: 'Of words once they are wiped.' }),
  color2: color({ default: '#88ddff', description: "The second singer's color." }),
  sungColor2: color({ default: '#ff66bb', description: "The second singer's sungColor." }),
  color3: color({ default: '#aaff99', description: 'The color of a third singer, or of all together.' }),
  sungColor3: color({ default: '#ff8833', description: 'The sungColor of a third singer, or of all together.' }),
  outline: colorOr('none', { default: 'black', description: 'Around the letters: a colour, or none.' }),
  background: colorOr('transparent', {
    default: '#112266',
    description: 'A colour, or transparent for overlay on video.',
  }),
  countdown: flag({ default: true, description: 'Counts down to a line that follows a pause.' }),
  ...SOUND_INPUT_OPTIONS,
};

export type KaraokeOptions = Static<TObject<typeof KARAOKE_OPTIONS>>;

const paletteColor = (hex: string): Color => colorOf(rgbOf(hex));

export function lookOf(options: KaraokeOptions): Look {
  const { layout, lines, size, countdown, outline, background } = options;
  const pairs = [
    [options.color, options.sungColor],
    [options.color2, options.sungColor2],
    [options.color3, options.sungColor3],
  ];
  return {
    layout,
    lines,
    size,
    countdown,
    breakText: /^none$/i.test(options.breakText) ? undefined : options.breakText,
    singers: pairs.map(([unsung, sung]) => ({ unsung: paletteColor(unsung), sung: paletteColor(sung) })),
    outline: outline === 'none' ? outline : paletteColor(outline),
    background: background === 'transparent' ? background : paletteColor(background),
  };
}
