// The options of everything that fits a picture into a box.
import { FOCUSES } from '../core/focus.ts';
import { FITS } from '../media/picture/frame.ts';
import { choice } from './schema/fields.ts';

export const FIT_OPTIONS = {
  fit: choice(FITS, { default: 'contain', description: 'contain shows it all, cover crops and fill stretches.' }),
  focus: choice(FOCUSES, {
    default: 'center',
    aliases: { centre: 'center' },
    description: 'What cover keeps. auto looks for detail, skin and colour.',
  }),
};
