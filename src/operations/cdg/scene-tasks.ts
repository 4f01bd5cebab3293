import { compile } from '../../cdg/scene/compile.ts';
import { leastSeconds } from '../../cdg/scene/length.ts';
import type { Pictures, Players, Scene, ScenePicture, Step } from '../../cdg/scene/scene.ts';
import { asBuffer } from '../../core/bytes.ts';
import type { Limits } from '../../core/limits.ts';
import { share, task } from '../../core/task.ts';
import type { Typesetter } from '../../core/typesetter.ts';
import type { Warnings } from '../../core/warnings.ts';
import { openTypesetter } from '../../media/font/open.ts';
import { readJson, valueLimitOf } from '../../media/json.ts';
import { unusedFile } from '../../pipeline/attachments.ts';
import type { FileRef } from '../../pipeline/file-ref.ts';
import { type SharedList, shareList } from '../../pipeline/shared-list.ts';
import { checkScene } from './document.ts';

export type PictureStep = Step<'image' | 'pan' | 'palette'> & { readonly src: FileRef };

export interface Survey {
  /** The checked scene as JSON. Like the list, it passes through the main thread without being touched. */
  readonly json: Uint8Array;
  /** The steps that have a `src`, each after its number. */
  readonly pictureSteps: SharedList<readonly [number, PictureStep]>;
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
    const scene = checkScene(readJson(bytes, 'scene', charset, warnings, valueLimitOf(limits)), limits);
    const pictureSteps: [number, PictureStep][] = [];
    const steps = scene.steps.map((step, number) => {
      if (!('src' in step)) return step;
      pictureSteps.push([number, step as PictureStep]);
      return { ...step, src: '' };
    });
    return {
      json: share(Buffer.from(JSON.stringify({ ...scene, steps }))),
      pictureSteps: shareList(pictureSteps),
      players: scene.players,
      leastSeconds: leastSeconds(scene, limits),
    };
  },
);

/** Loads the fonts that a scene uses, and no others. */
async function fontsFor(
  { steps }: Scene,
  upload: Uint8Array | undefined,
  warnings: Warnings,
): Promise<(proportional: boolean) => Typesetter> {
  const fonts = new Map<boolean, Typesetter>();
  const uses = new Set(steps.filter((step) => 'text' in step).map((step) => 'size' in step));
  if (upload && !uses.has(true)) {
    throw unusedFile(
      { bytes: upload, name: 'font' },
      'Only text with a "size" is drawn in it. Add that, or leave it out.',
    );
  }
  if (uses.has(true)) fonts.set(true, await openTypesetter(warnings, upload));
  if (uses.has(false)) fonts.set(false, new (await import('../../media/font/fixed.ts')).FixedTypesetter(warnings));
  return (proportional) => {
    const font = fonts.get(proportional);
    if (!font) throw new Error('A step uses a font that was not loaded');
    return font;
  };
}

export interface ScaledPictures {
  readonly scaled: readonly Omit<ScenePicture, 'x' | 'y' | 'opaque'>[];
  /** Four numbers for each step that has a picture: its own, an index into `scaled`, x and y. */
  readonly uses: Float64Array;
}

/** Scaling can take a little off an alpha of 255. */
const OPAQUE_ALPHA = 250;

function isOpaque(rgba: Uint8Array): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] < OPAQUE_ALPHA) return false;
  return true;
}

function placed({ scaled, uses }: ScaledPictures): Pictures {
  const judged = scaled.map((picture) => ({ ...picture, opaque: isOpaque(picture.rgba) }));
  const pictures = new Map<number, ScenePicture>();
  for (let at = 0; at < uses.length; at += 4)
    pictures.set(uses[at], { ...judged[uses[at + 1]], x: uses[at + 2], y: uses[at + 3] });
  return pictures;
}

interface SurveyedScene {
  readonly json: Uint8Array;
  readonly pictures: ScaledPictures;
  readonly font?: Uint8Array;
  readonly limits: Limits;
}

export const compileScene = task(
  import.meta.url,
  'compileScene',
  async ({ json, pictures, font, limits }: SurveyedScene, warnings): Promise<Uint8Array> => {
    const scene: Scene = JSON.parse(asBuffer(json).toString());
    return share(
      compile(scene, { pictures: placed(pictures), warnings, font: await fontsFor(scene, font, warnings) }, limits),
    );
  },
);
