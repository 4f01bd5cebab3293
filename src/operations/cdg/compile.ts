import { PACKET_BYTES, PACKETS_PER_SECOND } from '../../cdg/packet.ts';
import type { Context } from '../../core/context.ts';
import { holdForJson } from '../../pipeline/json-memory.ts';
import { operation, optionsOf, type RenderRequest } from '../../pipeline/operation.ts';
import { SCENE } from './document.ts';
import { CDG_TYPE, cdgOutput } from './output.ts';
import { loadPictures, planPictures } from './pictures.ts';
import { compileScene, surveyScene } from './scene-tasks.ts';

/** The tape as it doubles, and the copy that crosses threads. */
const STREAM_COPIES = 3;

export const FONT_PART = { font: 'A TrueType or OpenType font, for text that has a `size`.' };

/** The packets of the scene in a request. `assertUsable` may refuse it by its length, before the work is done. */
export async function streamOfScene(
  { input: { bytes }, parts, attachments, options: { charset } }: RenderRequest<{ charset?: string }>,
  context: Context,
  assertUsable?: (leastSeconds: number) => void,
): Promise<Uint8Array> {
  const { limits } = context;
  const releaseScene = await holdForJson(bytes, 'The scene', context);
  const survey = await context.run(surveyScene, { bytes, charset, limits });
  const { json } = survey;
  const plan = await planPictures(survey, attachments, context);
  const leastSeconds = Math.max(survey.leastSeconds, plan.panSeconds);
  assertUsable?.(leastSeconds);
  const pictures = await loadPictures(plan, context);

  const releaseTape = context.hold(leastSeconds * PACKETS_PER_SECOND * PACKET_BYTES * STREAM_COPIES, 'The stream');
  const stream = await context.run(compileScene, { json, pictures, font: parts.font?.bytes, limits });
  releaseScene();
  releaseTape();
  context.hold(stream.length, 'The stream');
  return stream;
}

export const cdg = operation({
  path: '/cdg',
  summary: 'Compile a scene to a CD+G stream',
  input: {
    name: 'scene',
    description: 'What should be on the screen, and when, as JSON.',
    document: SCENE,
    transient: true,
    parts: FONT_PART,
  },
  options: optionsOf({}),
  produces: { [CDG_TYPE]: null },
  render: async (request, context) => cdgOutput(await streamOfScene(request, context)),
});
