import { type Ask, Panel, show } from './panel.ts';

/** A traditional round. */
const FIRST_LYRICS = `[ti:Row, Row, Row Your Boat]
[ar:Traditional]
[00:06.00]Row, row, row your boat
[00:08.60]Gently down the stream
[00:11.20]Merrily, merrily, merrily, merrily
[00:13.80]Life is but a dream
[00:16.40]
`;

/** A whole song would be too large an animation. */
const SHOWN_SECONDS = 20;

const panel = new Panel('karaoke');
const slider = panel.find<HTMLInputElement>('.from');

async function play(ask: Ask): Promise<void> {
  const lyrics = ['lyrics', panel.files('file')[0] ?? panel.field('lyrics').value] as const;
  const track = { path: '/cdg/karaoke', query: { layout: panel.field('layout').value } };
  const { file, durationMs } = await ask({ ...track, parts: [lyrics] }, 'track.cdg');

  slider.max = String(Math.max(0, Math.ceil((durationMs / 1000 - SHOWN_SECONDS) / 5) * 5));
  const from = Number(slider.value);
  const to = Math.min(from + SHOWN_SECONDS, Math.floor(durationMs / 100) / 10);
  panel.find('.span').textContent = `Showing ${from} to ${Math.round(to)} s`;
  const preview = await ask(
    { path: '/cdg/preview', query: { format: 'gif', scale: 2, from, to }, parts: [['stream', file]] },
    'preview.gif',
  );
  show(panel.find<HTMLImageElement>('img'), preview.file);

  const [song] = panel.files('audio');
  show(
    panel.find<HTMLAnchorElement>('.save'),
    song ? (await ask({ ...track, parts: [lyrics, ['audio', song]] }, 'track.zip')).file : file,
  );
}

export const openKaraokeTab = (): Promise<void> => panel.run(play);

panel.field('lyrics').value = FIRST_LYRICS;
panel.onSubmit(openKaraokeTab);
panel.onEdit((name) => {
  // Typing takes over from a file.
  if (name === 'lyrics') panel.field('file').value = '';
  return openKaraokeTab();
});
slider.addEventListener('change', openKaraokeTab);
