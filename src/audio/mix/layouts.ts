// Which speaker each channel feeds.

/** In the order of the bits of a WAV channel mask, which is also the order of the channels. */
// biome-ignore format: a table
const SPEAKERS = [
  'FL', 'FR', 'FC', 'LFE', 'BL', 'BR', 'FLC', 'FRC', 'BC', 'SL', 'SR', 'TC', 'TFL', 'TFC', 'TFR', 'TBL', 'TBC', 'TBR',
] as const;

export type Speaker = (typeof SPEAKERS)[number];

/** Under FFmpeg's names. */
const LAYOUTS = {
  mono: 'FC',
  stereo: 'FL FR',
  '2.1': 'FL FR LFE',
  '3.0': 'FL FR FC',
  '3.0(back)': 'FL FR BC',
  '3.1': 'FL FR FC LFE',
  '4.0': 'FL FR FC BC',
  quad: 'FL FR BL BR',
  'quad(side)': 'FL FR SL SR',
  '4.1': 'FL FR FC LFE BC',
  '5.0': 'FL FR FC BL BR',
  '5.0(side)': 'FL FR FC SL SR',
  '5.1': 'FL FR FC LFE BL BR',
  '5.1(side)': 'FL FR FC LFE SL SR',
  '6.0': 'FL FR FC BC SL SR',
  '6.0(front)': 'FL FR FLC FRC SL SR',
  hexagonal: 'FL FR FC BL BR BC',
  '6.1': 'FL FR FC LFE BC SL SR',
  '6.1(back)': 'FL FR FC LFE BL BR BC',
  '6.1(front)': 'FL FR LFE FLC FRC SL SR',
  '7.0': 'FL FR FC BL BR SL SR',
  '7.0(front)': 'FL FR FC FLC FRC SL SR',
  '7.1': 'FL FR FC LFE BL BR SL SR',
  '7.1(wide)': 'FL FR FC LFE BL BR FLC FRC',
  '7.1(wide-side)': 'FL FR FC LFE FLC FRC SL SR',
  octagonal: 'FL FR FC BL BR BC SL SR',
} as const;

export type LayoutName = keyof typeof LAYOUTS;

export const LAYOUT_NAMES = Object.keys(LAYOUTS) as LayoutName[];

/** What WAV, FLAC and Ogg take so many channels to be. */
const USUAL: readonly LayoutName[] = ['mono', 'stereo', '3.0', 'quad', '5.0', '5.1', '6.1', '7.1'];

export interface Layout {
  readonly channels: number;
  /** A WAV channel mask. Absent where the channels feed no named speakers. */
  readonly speakers?: number;
}

export const speakersIn = (mask: number): Speaker[] => SPEAKERS.filter((_, bit) => (mask >> bit) & 1);

export function namedLayout(name: LayoutName): Required<Layout> {
  const speakers = LAYOUTS[name].split(' ') as Speaker[];
  const mask = speakers.reduce((sum, speaker) => sum | (1 << SPEAKERS.indexOf(speaker)), 0);
  return { channels: speakers.length, speakers: mask };
}

export const usualLayout = (channels: number): Layout =>
  channels <= USUAL.length ? namedLayout(USUAL[channels - 1]) : { channels };

/** What a file says, where its mask fits its channels. A lone channel is mono, whichever speaker it names. */
export const statedLayout = ({ channels, speakers = 0 }: Layout): Layout =>
  channels > 1 && speakersIn(speakers).length === channels
    ? { channels, speakers: speakers % 2 ** SPEAKERS.length }
    : usualLayout(channels);
