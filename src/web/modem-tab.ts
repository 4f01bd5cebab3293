import { type Ask, bytesOf, jsonOf, Panel, show } from './panel.ts';

interface ProfileInfo {
  readonly id: string;
  readonly bytesPerSecond: number;
}

interface Received {
  readonly profile: string;
  readonly data: string;
  readonly frames: readonly { readonly ok: boolean }[];
}

const panel = new Panel('modem');
const audio = panel.find<HTMLAudioElement>('audio');

async function receive(ask: Ask, recording: File): Promise<void> {
  const answer = await ask(
    { path: '/modem/decode', query: { format: 'json' }, parts: [['recording', recording]] },
    'received.json',
  );
  const { profile, data, frames } = await jsonOf<Received>(answer);
  panel.find('.message').textContent = new TextDecoder().decode(bytesOf(data));
  panel.find('.heard').textContent =
    `Received as ${profile}: ${frames.filter(({ ok }) => ok).length} of ${frames.length} frames good`;
}

async function transmit(ask: Ask): Promise<void> {
  const { file } = await ask(
    {
      path: '/modem',
      query: { profile: panel.field('profile').value },
      parts: [['payload', panel.field('text').value]],
    },
    'out.wav',
  );
  show(audio, file);
  show(panel.find<HTMLAnchorElement>('.save'), file);
  await receive(ask, file);
}

panel.onSubmit(() => panel.run((ask) => transmit(ask).then(() => audio.play().catch(() => {}))));
panel.onEdit((name) => {
  const [recording] = panel.files('recording');
  return panel.run(name === 'recording' && recording ? (ask) => receive(ask, recording) : transmit);
});

export const openModemTab = (): Promise<void> =>
  panel.run(async (ask) => {
    const { profiles } = await jsonOf<{ profiles: ProfileInfo[] }>(
      await ask({ path: '/modem/profiles' }, 'profiles.json'),
    );
    const option = ({ id, bytesPerSecond }: ProfileInfo): HTMLOptionElement =>
      new Option(`${id}: ${Number(bytesPerSecond.toPrecision(2))} bytes a second`, id, false, id === 'audible');
    panel.field('profile').replaceChildren(...profiles.map(option));
    await transmit(ask);
  });
