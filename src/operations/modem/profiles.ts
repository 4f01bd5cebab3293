import Type, { type Static } from 'typebox';
import { bandHz, bytesPerSecond, minRate } from '../../modem/framing.ts';
import { PROFILES } from '../../modem/profiles.ts';
import { jsonOutput, operation, optionsOf } from '../../pipeline/operation.ts';

const PROFILE_INFO = Type.Object({
  id: Type.String(),
  kind: Type.Enum(['gmsk', 'ofdm', 'flex', 'fsk', 'spread']),
  bytesPerSecond: Type.Number({ description: 'Of payload, in full frames with no gaps.' }),
  frameBytes: Type.Integer(),
  bandHz: Type.Array(Type.Integer(), { minItems: 2, maxItems: 2, description: 'The lower and the upper edge.' }),
  minRate: Type.Integer({ description: 'The lowest sample rate that holds the band.' }),
});

export type ProfileInfo = Static<typeof PROFILE_INFO>;

export const listProfiles = (): ProfileInfo[] =>
  PROFILES.map((profile) => ({
    id: profile.id,
    kind: profile.frame.kind,
    bytesPerSecond: Math.round(100 * bytesPerSecond(profile)) / 100,
    frameBytes: profile.frameBytes,
    bandHz: bandHz(profile),
    minRate: minRate(profile),
  }));

export const modemProfiles = operation({
  path: '/modem/profiles',
  summary: 'List the standard modem profiles',
  options: optionsOf({}),
  produces: { 'application/json': Type.Object({ profiles: Type.Array(PROFILE_INFO) }) },
  render: async () => jsonOutput({ profiles: listProfiles() }),
});
