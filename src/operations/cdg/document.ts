import Type from 'typebox';
import { PALETTE_SIZE } from '../../cdg/color.ts';
import type { Scene, Step } from '../../cdg/scene/scene.ts';
import { assertWithin, type Limits } from '../../core/limits.ts';
import { type Fault, Problem } from '../../core/problem.ts';
import { checkDocument } from '../../pipeline/schema/check.ts';
import { choice, record } from '../../pipeline/schema/fields.ts';
import { colorList, paint, STEP, seconds } from './steps.ts';

const MAX_FAULTS = 20;

export const SCENE = record({
  steps: Type.Array(STEP, { description: 'They run one after another.' }),
  background: Type.Optional(paint('What the screen starts as, and is cleared to. By default, black.')),
  border: Type.Optional(paint('By default, the colour of the last clear.')),
  palette: Type.Optional(colorList(PALETTE_SIZE, 'Colours that keep their indices, from 0, for the whole scene.')),
  duration: Type.Optional(seconds('The length in seconds, to which the end is padded.')),
  players: choice(['any', 'standard'], {
    default: 'any',
    description: 'any looks the same in every player; standard allows all that the format does.',
  }),
});

/** Fields that cannot share a step. */
const RIVALS = [
  ['col', 'x'],
  ['row', 'y'],
  ['quality', 'within'],
  ['seconds', 'packets'],
  ['colors', 'src'],
  ['indices', 'index'],
  ['indices', 'colors'],
] as const;

/** What a schema cannot say, as a field and what is wrong with it. */
function faultIn(step: Step): readonly [string, string] | undefined {
  const rivals = RIVALS.find(([one, other]) => one in step && other in step);
  if (rivals) return [rivals[1], `cannot be given together with "${rivals[0]}". Leave one out.`];
  if (step.op === 'wait' && !('seconds' in step || 'packets' in step))
    return ['seconds', 'is missing. Give it, or "packets".'];
  if (step.op === 'scroll' && step.wrap && 'color' in step)
    return ['color', 'has nothing to fill when the picture wraps. Leave one out.'];
  if (step.op === 'crawl' && step.direction === 'up' && 'y' in step)
    return ['y', 'places a ticker. Leave it out, or add "direction": "left".'];
  if (step.op === 'crawl' && step.direction !== 'up' && 'align' in step)
    return ['align', 'is for credits, and a ticker has one line. Leave it out.'];
  if (step.op === 'palette') {
    if (!step.colors && !step.src) return ['colors', 'is missing. Give it, or "src".'];
    const last = step.from + (step.colors?.length ?? 0) - 1;
    if (last >= PALETTE_SIZE)
      return ['colors', `would reach index ${last}, and the last is 15. Give fewer, or lower "from".`];
  }
  if (step.op === 'cycle') {
    if (step.indices)
      return new Set(step.indices).size < step.indices.length
        ? ['indices', 'must name each entry only once.']
        : undefined;
    if (step.index === undefined)
      return [step.colors ? 'index' : 'indices', 'is missing. Give "indices", or "index" and "colors".'];
    if (!step.colors) return ['colors', 'is missing. It must list what the entry steps through.'];
  }
  return undefined;
}

/** Checks parsed JSON as a scene. */
export function checkScene(json: unknown, limits: Limits): Scene {
  const steps = (json as { steps?: unknown } | null)?.steps;
  if (Array.isArray(steps)) assertWithin(limits, 'maxSteps', steps.length, 'The scene');
  const scene: Scene = checkDocument(SCENE, json);
  const faults: Fault[] = [];
  for (const [number, step] of scene.steps.entries()) {
    const fault = faultIn(step);
    if (fault && faults.length < MAX_FAULTS) faults.push({ pointer: `/steps/${number}/${fault[0]}`, detail: fault[1] });
  }
  if (faults.length > 0) throw new Problem(400, 'bad-document', `${faults[0].pointer} ${faults[0].detail}`, faults);
  return scene;
}
