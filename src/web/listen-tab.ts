import { LiveLink, pcmOf } from './live-link.ts';
import { loadModes, type ModeInfo, modeOption } from './modes.ts';
import { bytesOf, find, Panel, show } from './panel.ts';
import { type Call, keyFlag, urlOf } from './request.ts';
import { openFile, openMicrophone, type Source } from './sound-sources.ts';
import { Waterfall } from './waterfall.ts';

interface Start {
  readonly event: 'start';
  readonly mode: string;
  readonly width: number;
  readonly height: number;
  readonly startMs: number;
  readonly channel: number;
}

interface Picture extends Omit<Start, 'event'> {
  readonly event: 'picture';
  readonly complete: boolean;
  readonly lines: number;
  readonly snrDb: number;
  readonly fskId: string | null;
  readonly time: string;
  readonly png: string;
}

type Event =
  | Start
  | Picture
  | { readonly event: 'row'; readonly row: number; readonly rgb: string; readonly channel: number }
  | { readonly event: 'warning'; readonly detail: string }
  | { readonly event: 'listening' | 'level' };

const PATH = '/sstv/receive';

const panel = new Panel('listen');
const button = panel.find<HTMLButtonElement>('[type="submit"]');
const canvas = panel.find<HTMLCanvasElement>('.painting');
const status = panel.find('.heard');
const waterfall = new Waterfall(panel.find('.waterfall'), panel.find('meter'), panel.find('.level'));

let modes: readonly ModeInfo[] = [];
/** Of the source that is being heard. */
let listening: AbortController | undefined;
let over: Promise<void> = Promise.resolve();
let painting: Start | undefined;
let received = 0;

const nameOf = (mode: string): string => modes.find(({ id }) => id === mode)?.name ?? mode;

function begin(start: Start): void {
  const { width, height, mode } = start;
  painting = start;
  Object.assign(canvas, { width, height });
  // Modes more than twice as wide as high have rows of double height.
  canvas.style.aspectRatio = `${width} / ${width > 2 * height ? 2 * height : height}`;
  status.textContent = `Receiving ${nameOf(mode)}`;
}

function paintRow(row: number, rgb: Uint8Array): void {
  const line = new ImageData(rgb.length / 3, 1);
  line.data.fill(255);
  for (let x = 0; x < line.width; x++) line.data.set(rgb.subarray(3 * x, 3 * x + 3), 4 * x);
  canvas.getContext('2d')?.putImageData(line, 0, row);
}

async function keep({ mode, startMs, complete, lines, height, snrDb, fskId, time, png }: Picture): Promise<void> {
  const file = new File([bytesOf(png)], `${time.replace(/[-:]|\.\d+/g, '')}-${mode}.png`, { type: 'image/png' });
  const title = `${nameOf(mode)}${fskId ? ` from ${fskId}` : ''}`;
  const card = find<HTMLTemplateElement>('#received').content.cloneNode(true) as DocumentFragment;
  const image = find<HTMLImageElement>('img', card);
  const notes = [new Date(time).toLocaleTimeString(), `SNR ${Math.round(snrDb)} dB`];
  image.alt = title;
  find('.about', card).textContent = [title, ...notes, ...(complete ? [] : [`${lines} of ${height} rows`])].join(', ');
  show(image, file);
  show(find<HTMLAnchorElement>('a', card), file);
  panel.find('.gallery').prepend(card);
  received++;

  // The finished picture is straighter and cleaner than its rows were.
  const shown = painting;
  if (shown?.mode !== mode || shown.startMs > startMs + 1000) return;
  status.textContent = `Received ${title}`;
  const finished = await createImageBitmap(file);
  if (painting === shown) canvas.getContext('2d')?.drawImage(finished, 0, 0, canvas.width, canvas.height);
}

function onEvent(event: Event): void {
  if (event.event === 'listening') status.textContent = 'Listening for a picture';
  else if (event.event === 'start') begin(event);
  else if (event.event === 'row' && event.channel === painting?.channel) paintRow(event.row, bytesOf(event.rgb));
  else if (event.event === 'picture') void keep(event);
  else if (event.event === 'warning') panel.find('.warnings').textContent = event.detail;
}

async function stream(source: Source | File, stop: AbortSignal): Promise<void> {
  const raw: Call['query'] = source instanceof File ? {} : { inRate: source.rate, inChannels: source.channels };
  const query = { ...raw, mode: panel.field('mode').value, rows: 'true', aspect: 'display' };
  const link = new LiveLink({ path: PATH, query }, onEvent);
  const send = async (): Promise<void> => {
    if (source instanceof File) {
      const reader = source.stream().getReader();
      for (let read = await reader.read(); read.value && !stop.aborted; read = await reader.read())
        await link.send(read.value);
    } else {
      await source.play((planes) => {
        waterfall.add(planes, source.rate);
        return link.send(pcmOf(planes));
      });
    }
  };
  let failure: unknown;
  void send()
    .catch((error) => {
      failure = error;
    })
    .then(() => link.finish());
  // However the sound ends, the picture in hand is waited for. The service may also end first.
  await link.ended;
  if (failure) throw failure;
}

/** A file that the browser cannot decode goes to the service as it is. */
async function listen(file: File | undefined, stop: AbortController): Promise<void> {
  const before = received;
  button.textContent = 'Stop';
  panel.report();
  try {
    const { signal } = stop;
    await stream(file ? ((await openFile(file, signal)) ?? file) : await openMicrophone(signal), signal);
  } catch (error) {
    panel.report(error);
  }
  stop.abort();
  if (listening === stop) listening = undefined;
  button.textContent = 'Listen to the microphone';
  waterfall.showLevel();
  if (received === before) status.textContent = file ? 'No picture was found in that recording' : 'Not listening';
}

function start(file?: File): void {
  const stop = new AbortController();
  listening?.abort();
  listening = stop;
  over = over.then(() => listen(file, stop));
}

panel.onSubmit(() => (listening ? listening.abort() : start()));
panel.field('recording').addEventListener('change', () => {
  const [file] = panel.files('recording');
  if (file) start(file);
  // So that the same file can be chosen again.
  panel.field('recording').value = '';
});

export const openListenTab = (): Promise<void> =>
  panel.run(async (ask) => {
    modes = await loadModes(ask);
    panel.field('mode').replaceChildren(new Option('Any', ''), ...modes.map((mode) => modeOption(mode)));
    panel.find<HTMLTextAreaElement>('.curl').value =
      `arecord -t raw -f S16_LE -r 48000 | curl${keyFlag()} -N -X POST -T - '${urlOf({ path: PATH, query: { inRate: 48000 } })}'`;
  });
