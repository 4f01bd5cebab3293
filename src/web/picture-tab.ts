import { loadModes, type ModeInfo, modeOption } from './modes.ts';
import { type Ask, bytesOf, jsonOf, Panel, show } from './panel.ts';
import type { Call } from './request.ts';

interface Received {
  readonly mode: string;
  readonly startMs: number;
  readonly fskId: string | null;
  readonly png: string;
}

/** The quickest colour mode that most receivers know. */
const FIRST_MODE = 'robot36';

const panel = new Panel('picture');
const audio = panel.find<HTMLAudioElement>('audio');
const received = panel.find<HTMLImageElement>('.received');
const save = panel.find<HTMLAnchorElement>('.save');
const skip = panel.find<HTMLButtonElement>('.skip');

let modes: readonly ModeInfo[] = [];
let testCard: File;
/** When the received picture is on the air. */
let onAir = { startMs: 0, endMs: 1 };

function callFor(path: string, extra: Call['query'] = {}): Call {
  const options = ['mode', 'fit', 'caption', 'fskId'].map((name) => [name, panel.field(name).value]);
  return {
    path,
    query: { ...Object.fromEntries(options), ...extra },
    parts: [['picture', panel.files('file')[0] ?? testCard]],
  };
}

/** Uncovers the rows that the player has reached. */
function followSound(): void {
  const heard = (audio.currentTime * 1000 - onAir.startMs) / (onAir.endMs - onAir.startMs);
  received.style.clipPath = `inset(0 0 ${100 * (1 - Math.min(1, Math.max(0, heard)))}% 0)`;
  if (!audio.paused) requestAnimationFrame(followSound);
}

function forgetSound(): void {
  for (const element of [audio, received, save]) show(element);
  skip.hidden = true;
  panel.find('.heard').textContent = 'Received';
}

async function preview(ask: Ask): Promise<void> {
  forgetSound();
  const { file } = await ask(callFor('/sstv/preview', { aspect: 'display' }), 'frame.png');
  show(panel.find<HTMLImageElement>('.frame'), file);
}

async function receive(ask: Ask, recording: File): Promise<void> {
  const call: Call = {
    path: '/sstv/decode',
    query: { format: 'json', aspect: 'display' },
    parts: [['recording', recording]],
  };
  const { pictures } = await jsonOf<{ pictures: Received[] }>(await ask(call, 'received.json'));
  const [{ mode, startMs, fskId, png }] = pictures;
  const info = modes.find(({ id }) => id === mode);
  onAir = { startMs, endMs: startMs + (info?.durationMs ?? 1) };
  panel.find('.heard').textContent = `Received as ${info?.name ?? mode}${fskId ? ` from ${fskId}` : ''}`;
  show(received, new File([bytesOf(png)], 'received.png', { type: 'image/png' }));
  show(audio, recording);
  skip.hidden = false;
  followSound();
  // Where the browser will not play it, there is nothing to wait for.
  audio.play().catch(() => received.style.removeProperty('clip-path'));
}

async function transmit(ask: Ask): Promise<void> {
  await preview(ask);
  const { file } = await ask(callFor('/sstv'), 'out.wav');
  show(save, file);
  await receive(ask, file);
}

function acceptDrops(): void {
  const { root } = panel;
  root.addEventListener('dragover', (event) => {
    event.preventDefault();
    root.classList.add('dragging');
  });
  root.addEventListener('dragleave', () => root.classList.remove('dragging'));
  root.addEventListener('drop', (event) => {
    root.classList.remove('dragging');
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    panel.field('file').files = event.dataTransfer.files;
    void panel.run(preview);
  });
}

acceptDrops();
panel.onSubmit(() => panel.run(transmit));
panel.onEdit((name) => {
  const [recording] = panel.files('recording');
  forgetSound();
  return panel.run(name === 'recording' && recording ? (ask) => receive(ask, recording) : preview);
});
for (const event of ['play', 'seeked']) audio.addEventListener(event, followSound);
skip.addEventListener('click', () => {
  audio.currentTime = onAir.endMs / 1000;
});

export const openPictureTab = (): Promise<void> =>
  panel.run(async (ask) => {
    testCard = (await ask({ path: '/playground/test-card.svg' }, 'test-card.svg')).file;
    modes = await loadModes(ask);
    panel.field('mode').replaceChildren(...modes.map((mode) => modeOption(mode, mode.id === FIRST_MODE)));
    await preview(ask);
  });
