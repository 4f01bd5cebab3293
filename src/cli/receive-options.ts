import Type, { type Static, type TObject } from 'typebox';
import type { LiveOperation } from '../pipeline/live/operation.ts';
import { number, record, text } from '../pipeline/schema/fields.ts';

const optionalText = (description: string) => Type.Optional(Type.String({ description }));

const STATION_FLAGS = {
  from: optionalText("Reads this shell command's output, and starts it again whenever it ends."),
  exec: optionalText(
    'A shell command for each saved picture or message. It gets the event as its input, and the path in PICTURE_FILE.',
  ),
  rig: optionalText("rigctld's HOST:PORT. Adds the radio's frequency to each picture or message, as hz."),
};

const PICTURE_FLAGS = {
  name: text(200, { default: '{time}-{mode}.png', description: 'Of each file: {time}, {mode}, {fskId} and {hz}.' }),
  minRows: number(0, 100, { default: 10, description: 'A picture with fewer of its rows, in percent, is not saved.' }),
};

export type ReceiveFlags = Static<TObject<typeof STATION_FLAGS & typeof PICTURE_FLAGS>>;

export const savesPictures = ({ path }: LiveOperation): boolean => path === '/sstv/receive';

/** The route's options, and the command's own. */
export const receiveFlags = (target: LiveOperation): TObject =>
  record({ ...STATION_FLAGS, ...(savesPictures(target) && PICTURE_FLAGS), ...target.options.properties });
