import { type Ask, Panel, show } from './panel.ts';
import type { Call } from './request.ts';

const FIRST_SCENE = `{
  "background": "#114",
  "steps": [
    { "op": "text", "text": "Tonight at nine",
      "size": 28, "y": 48, "align": "center",
      "color": "#fc4", "outline": "black" },
    { "op": "rect", "x": 48, "y": 96,
      "width": 192, "height": 3, "color": "#e48" },
    { "op": "text", "text": "Edit me, and I play again",
      "row": 10, "align": "center" },
    { "op": "wait", "seconds": 3 },
    { "op": "fadeOut", "seconds": 1 }
  ]
}`;

/** A long scene is shown by its start. */
const LONGEST_SECONDS = 60;

const panel = new Panel('scene');

async function play(ask: Ask): Promise<void> {
  const pictures = panel.files('pictures').map((file, index) => [`picture${index}`, file] as const);
  const parts: Call['parts'] = [['scene', panel.field('scene').value], ...pictures];
  const { file, durationMs } = await ask({ path: '/cdg', parts }, 'out.cdg');
  show(panel.find<HTMLAnchorElement>('.save'), file);
  const query = { format: 'gif', scale: 2, to: durationMs > LONGEST_SECONDS * 1000 ? LONGEST_SECONDS : '' };
  show(
    panel.find<HTMLImageElement>('img'),
    (await ask({ path: '/cdg/preview', query, parts: [['stream', file]] }, 'preview.gif')).file,
  );
}

export const openSceneTab = (): Promise<void> => panel.run(play);

panel.field('scene').value = FIRST_SCENE;
panel.onEdit(openSceneTab);
panel.onSubmit(openSceneTab);
