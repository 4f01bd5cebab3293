import Type, { type Static } from 'typebox';
import { jsonOutput, operation, optionsOf } from '../../pipeline/operation.ts';
import { durationMs, MODES } from '../../sstv/modes.ts';

const MODE_INFO = Type.Object({
  id: Type.String(),
  name: Type.String(),
  aliases: Type.Array(Type.String()),
  width: Type.Integer(),
  height: Type.Integer(),
  durationMs: Type.Number({ description: 'With the header, and without VOX tones or identification.' }),
  vis: Type.Union([Type.Object({ type: Type.Enum(['vis8', 'vis16', 'narrow24']), code: Type.Integer() }), Type.Null()]),
});

export type ModeInfo = Static<typeof MODE_INFO>;

export const listModes = (): ModeInfo[] =>
  MODES.map((mode) => {
    const { id, name, aliases, width, height, vis } = mode;
    return {
      id,
      name,
      aliases: [...aliases],
      width,
      height,
      durationMs: durationMs(mode),
      vis: vis && { type: vis.type, code: vis.code },
    };
  });

export const sstvModes = operation({
  path: '/sstv/modes',
  summary: 'List the SSTV modes',
  options: optionsOf({}),
  produces: { 'application/json': Type.Object({ modes: Type.Array(MODE_INFO) }) },
  render: async () => jsonOutput({ modes: listModes() }),
});
