import Type from 'typebox';
import { choice, flag, number, record, text } from '../pipeline/schema/fields.ts';
import { SOUND_INPUT_OPTIONS } from '../pipeline/sound/input.ts';

export const TRANSMIT_OPTIONS = record({
  rig: Type.Optional(text(300, { description: 'HOST:PORT of rigctld. Without it nothing is keyed, which suits VOX.' })),
  ptt: choice(['on', 'mic', 'data'], { default: 'on', description: "mic and data also pick the radio's audio input." }),
  player: Type.Optional(
    text(10_000, {
      description: 'A shell command that plays a WAV from its standard input; by default aplay, paplay or play.',
    }),
  ),
  leadMs: number(0, 60_000, { default: 200, description: 'The wait after keying.' }),
  tailMs: number(0, 60_000, { default: 200, description: 'The wait before unkeying.' }),
  ...SOUND_INPUT_OPTIONS,
  maxSeconds: Type.Optional(number(0, Number.MAX_SAFE_INTEGER, { description: 'Refuses a longer recording.' })),
  strict: flag({ default: false, description: 'Turns any warning into a refusal.' }),
});
