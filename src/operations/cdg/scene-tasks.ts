import { compile } from '../../cdg/scene/compile.ts';
import { leastSeconds } from '../../cdg/scene/length.ts';
import type { Pictures, Players, Scene, Step } from '../../cdg/scene/scene.ts';
import type { Limits } from '../../core/limits.ts';
import { share, task } from '../../core/task.ts';
import type { Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { openTypesetter } from '../../media/font/open.ts';
import { readJson } from '../../media/json.ts';
import { checkScene } from './document.ts';

export type PictureStep = Step<'image' | 'pan' | 'palette'> & { readonly src: string };

export interface Survey {
  /** The checked scene as JSON, which passes through the main thread far faster than its objects would. */
  readonly json: string;
  /** The steps that have a `src`, by their numbers. */
  readonly pictureSteps: ReadonlyMap<number, PictureStep>;
  readonly players: Players;
  readonly leastSeconds: number;
}

interface SceneFile {
  readonly bytes: Uint8Array;
  readonly charset?: string;
  readonly limits: Limits;
}

/** Reads and checks a scene, and finds the pictures that it needs. */
export const surveyScene = task(
  import.meta.url,
  'surveyScene',
  ({ bytes, charset, limits }: SceneFile, warnings): Survey => {
    const scene = checkScene(readJson(bytes, 'scene', charset, warnings), limits);
    const pictureSteps = new Map<number, PictureStep>();
    const steps = scene.steps.map((step, number) => {
      if (!('src' in step)) return step;
      pictureSteps.set(number, step as PictureStep);
      return { ...step, src: '' };
    });
    return {
      json: JSON.stringify({ ...scene, steps }),
      pictureSteps,
      players: scene.players,
      leastSeconds: leastSeconds(scene, limits),
    };
  },
);

/** Loads the fonts that a scene uses, and no others. */
async function fontsFor({ steps }: Scene, warnings: Warnings): Promise<(proportional: boolean) => Typesetter> {
  const fonts = new Map<boolean, Typesetter>();
  const uses = new Set(steps.filter(({ op }) => op === 'text' || op === 'print').map((step) => 'size' in step));
  if (uses.has(true)) fonts.set(true, await openTypesetter(warnings));
  if (uses.has(false)) fonts.set(false, new (await import('../../media/font/fixed.ts')).FixedTypesetter(warnings));
  return (proportional) => {
    const font = fonts.get(proportional);
    if (!font) throw new Error('A step uses a font that was not loaded');
    return font;
  };
}

interface SurveyedScene {
  readonly json: string;
  readonly pictures: Pictures;
  readonly limits: Limits;
}

export const compileScene = task(
  import.meta.url,
  'compileScene',
  async ({ json, pictures, limits }: SurveyedScene, warnings): Promise<Uint8Array> => {
    const scene: Scene = JSON.parse(json);
    return share(compile(scene, { pictures, warnings, font: await fontsFor(scene, warnings) }, limits));
  },
);
