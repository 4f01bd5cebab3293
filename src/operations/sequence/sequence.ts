import type { Context } from '../../core/context.ts';
import { paced } from '../../core/parallel.ts';
import { Problem } from '../../core/problem.ts';
import { holdForJson } from '../../pipeline/json-memory.ts';
import { operation, optionsOf } from '../../pipeline/operation.ts';
import { itemsOf, listBytes } from '../../pipeline/shared-list.ts';
import { SOUND_HEADERS, SOUND_TYPES } from '../../pipeline/sound/containers.ts';
import { assertFits, framesIn, type SoundFormat, soundFormat } from '../../pipeline/sound/format.ts';
import { LEVEL, SOUND_OPTIONS } from '../../pipeline/sound/options.ts';
import { soundOutput } from '../../pipeline/sound/output.ts';
import { type Sound, sound } from '../../pipeline/sound/sound.ts';
import { assertMaterialsUsed, FONT_PART, hasText, planDrawing } from '../sstv/layers.ts';
import { SEQUENCE } from './document.ts';
import { Inserts, type Placed } from './inserts.ts';
import { type Plan, planSequence } from './plan.ts';
import { scoreScript } from './script.ts';
import { sequenceSource, shareSounds } from './source.ts';

/** Stops at the first step that takes the sequence past a limit. */
async function placeAll(plan: Plan, inserts: Inserts, format: SoundFormat, context: Context): Promise<Placed[]> {
  const placed: Placed[] = [];
  let insertedMs = 0;
  let totalMs = plan.knownMs;
  for await (const { step, keyedMs } of paced(itemsOf(plan.inserts), context.signal)) {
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
  input: { name: 'sequence', description: 'JSON with a list of steps.', document: SEQUENCE, parts: FONT_PART },
  options: optionsOf({ ...SOUND_OPTIONS, level: LEVEL }),
  produces: SOUND_TYPES,
  headers: SOUND_HEADERS,
  async render({ input: { bytes }, parts, attachments, options }, context) {
    const script = { bytes, charset: options.charset, level: options.level, limits: context.limits };
    const release = await holdForJson(bytes, 'The sequence', context);
    const plan = await context.run(planSequence, { script, options });
    context.hold(listBytes(plan.inserts), 'The sequence');
    const format = soundFormat(options, plan.codecs);
    const rate = format.clockRate;

    const materials = { attachments, font: parts.font, now: new Date() };
    const inserts = new Inserts(materials, format, context);
    let hasClip = false;
    let anyText = false;
    for await (const { step } of paced(itemsOf(plan.inserts), context.signal)) {
      inserts.bytesOf(step);
      hasClip ||= step.op === 'clip';
      if (step.op === 'sstv' && hasText(planDrawing(step, materials, step.pointer))) anyText = true;
    }
    assertMaterialsUsed(materials, anyText);
    const placed = await placeAll(plan, inserts, format, context);
    const score = await context.run(scoreScript, { ...script, insertsMs: Float64Array.from(placed, ({ ms }) => ms) });
    release();
    const frames = framesIn(score.durationMs, rate);
    if (frames === 0)
      throw new Problem(422, 'empty-sequence', 'The steps take no time. Add one that makes a sound, or a silence.');
    context.hold(score.segments.buffer.byteLength, 'The sequence');

    const sounds: Sound[] = [];
    for await (const insert of paced(placed, context.signal)) sounds.push(await insert.make());
    const shared = await context.run(shareSounds, sounds);
    context.hold(listBytes(shared), 'The sequence');
    const starts = new Float64Array(new SharedArrayBuffer(8 * placed.length));
    starts.set(placed.map(({ firstFrame }) => firstFrame));
    const whole = sound(sequenceSource, { rate, score, sounds: shared, starts }, frames);
    return soundOutput(
      { ...whole, mayClip: hasClip, longReads: hasClip, seekable: placed.length === 0 },
      format,
      context,
    );
  },
});
