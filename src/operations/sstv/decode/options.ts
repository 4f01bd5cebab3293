import Type from 'typebox';
import { modeChoice, RANGE } from '../options.ts';

/** What the route and the streaming decoder share. */
export const RECEIVER_OPTIONS = {
  mode: Type.Optional(
    modeChoice({ description: 'Listens for this mode alone. By default the header tells, or else the sync spacing.' }),
  ),
  range: RANGE,
};
