import type { Context } from '../../core/context.ts';
import { Problem, problemAt } from '../../core/problem.ts';
import { operation, optionsOf } from '../../pipeline/operation.ts';
import { SOUND_HEADERS, SOUND_TYPES } from '../../pipeline/sound/containers.ts';
import { assertFits, framesIn, type SoundFormat, soundFormat } from '../../pipeline/sound/format.ts';
import { LEVEL, SOUND_OPTIONS } from '../../pipeline/sound/options.ts';
import { soundOutput } from '../../pipeline/sound/output.ts';
import { type Sound, sound } from '../../pipeline/sound/sound.ts';
import { codecsOf, warnOfLosses } from './codecs.ts';
import { SEQUENCE } from './document.ts';
import { Inserts, type Placed } from './inserts.ts';
import { type Outline, outlineScript, scoreScript } from './script.ts';
import { shareList } from './shared-list.ts';
import { sequenceSource } from './source.ts';

/** A document becomes text, then values, then checked values. */
const MEMORY_PER_BYTE = 8;

function assertRateHolds({ hz, pointer }: Outline['highest'], { layout, clockRate }: SoundFormat): void {
  if (hz < clockRate / 2) return;
  const cause = `A tone of ${hz} Hz is not below half the rate of ${layout.rate} Hz.`;
  throw problemAt(pointer, 400, 'tone-too-high', `${cause} Lower it, or raise "rate".`);
}

/** Stops at the first step that takes the sequence past a limit. */
async function placeAll(outline: Outline, inserts: Inserts, format: SoundFormat, context: Context): Promise<Placed[]> {
  const placed: Placed[] = [];
  let insertedMs = 0;
  let totalMs = outline.knownMs;
  for (const { step, keyedMs } of outline.inserts) {
    const insert = await inserts.place(step, keyedMs + insertedMs);
    placed.push(insert);
    insertedMs += insert.ms;
    if (step.op !== 'sstv') totalMs += insert.ms;
    assertFits(format, framesIn(totalMs, format.clockRate), context.limits);
  }
  return placed;
}

export const sequence = operation({
  path: '/sequence',
  summary: 'Send tones, Morse, pictures, data and clips as one transmission',
  input: { name: 'sequence', description: 'JSON with a list of steps.', document: SEQUENCE },
  options: optionsOf({ ...SOUND_OPTIONS, level: LEVEL }),
  produces: SOUND_TYPES,
  headers: SOUND_HEADERS,
  async render({ input: { bytes }, attachments, options }, context) {
    const script = { bytes, charset: options.charset, level: options.level, limits: context.limits };
    const release = context.hold(MEMORY_PER_BYTE * bytes.length, 'The sequence');
    const outline = await context.run(outlineScript, script);
    const steps = outline.inserts.map(({ step }) => step);
    const format = soundFormat(options, codecsOf(steps, outline.highest.hz));
    const rate = format.clockRate;
    assertRateHolds(outline.highest, format);
    assertFits(format, framesIn(outline.knownMs, rate), context.limits);
    warnOfLosses(steps, outline.highest, format, context.warnings);

    const inserts = new Inserts(attachments, format, context);
    for (const step of steps) inserts.bytesOf(step);
    attachments.assertAllUsed();
    const placed = await placeAll(outline, inserts, format, context);
    const score = await context.run(scoreScript, { ...script, insertsMs: Float64Array.from(placed, ({ ms }) => ms) });
    release();
    const frames = framesIn(score.durationMs, rate);
    if (frames === 0)
      throw new Problem(422, 'empty-sequence', 'The steps take no time. Add one that makes a sound, or a silence.');
    context.hold(score.segments.buffer.byteLength, 'The sequence');

    const sounds: Sound[] = [];
    for (const insert of placed) sounds.push(await insert.make());
    const starts = new Float64Array(new SharedArrayBuffer(8 * placed.length));
    starts.set(placed.map(({ firstFrame }) => firstFrame));
    const whole = sound(sequenceSource, { rate, score, sounds: shareList(sounds, context), starts }, frames);
    const hasClip = steps.some(({ op }) => op === 'clip');
    return soundOutput({ ...whole, mayClip: hasClip, longReads: hasClip }, format, context);
  },
});
