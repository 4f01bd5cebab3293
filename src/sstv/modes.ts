// Every mode that is sent. Where programs disagree, the timing is MMSSTV's; docs/sstv/modes.md gives the reasons.
import { plainName } from '../core/names.ts';
import { type Tone, wholeNanoseconds } from '../dsp/score.ts';
import {
  martinLine,
  mcLine,
  monoLine,
  mpLines,
  mrLine,
  pasokonLine,
  pdLines,
  robotAlternatingLines,
  robotLine,
  scottieLine,
  wraaseLine,
} from './families.ts';
import { blockCount, type Mode, NARROW, type Segment, totalMs, type Vis, WIDE } from './mode.ts';
import { headerTones, narrow24, vis8, vis16 } from './signalling.ts';

type Size = readonly [width: number, height: number];
type Signal = Pick<Mode, 'vis' | 'block'> & Partial<Pick<Mode, 'band' | 'start'>>;

function mode(id: string, name: string, spellings: readonly string[], [width, height]: Size, signal: Signal): Mode {
  const aliases = [...new Set([id, name, ...spellings].map(plainName))].sort();
  return { id, name, aliases, width, height, band: WIDE, start: [], ...signal };
}

const martin = (n: number, code: number, height: number, scanMs: number): Mode =>
  mode(`martin${n}`, `Martin M${n}`, [`M${n}`], [320, height], { vis: vis8(code), block: martinLine(scanMs) });

function scottie(n: number | 'dx', code: number, height: number, scanMs: number): Mode {
  const label = n === 'dx' ? 'DX' : `S${n}`;
  const signal = { vis: vis8(code), start: [{ hz: WIDE.syncHz, ms: 9 }], block: scottieLine(scanMs) };
  return mode(`scottie${n}`, `Scottie ${label}`, [label, `S${n}`], [320, height], signal);
}

const pd = (seconds: number, code: number, size: Size, scanMs: number): Mode =>
  mode(`pd${seconds}`, `PD ${seconds}`, [], size, { vis: vis8(code), block: pdLines(scanMs) });

function robot(seconds: number, code: number, size: Size, block: Segment[]): Mode {
  const spellings = [`R${seconds}`, `Robot C${seconds}`, `Robot ${seconds} Color`, `Robot Color ${seconds}`];
  return mode(`robot${seconds}`, `Robot ${seconds} Colour`, spellings, size, { vis: vis8(code), block });
}

/** Robot's converters had a memory for each colour, and a code either side of the plain one chose red or blue. */
function robotMono(seconds: number, vis: Vis, size: Size, block: Segment[]): Mode[] {
  const id = `robot${seconds}bw`;
  const name = `Robot ${seconds} B/W`;
  const twin = (memory: string, code: number): Mode =>
    mode(`${id}-${memory[0]}`, `${name} (${memory} memory)`, [`Robot BW${seconds} ${memory[0]}`], size, {
      vis: vis8(code),
      block,
    });
  const spellings = [`BW${seconds}`, `R${seconds}BW`, `Robot BW${seconds}`, `Robot BW${seconds} G`];
  return [mode(id, name, spellings, size, { vis, block }), twin('red', vis.code - 1), twin('blue', vis.code + 1)];
}

const pasokon = (n: number, code: number, pixelsPerSecond: number): Mode =>
  mode(`pasokon${n}`, `Pasokon P${n}`, [`P${n}`], [640, 496], { vis: vis8(code), block: pasokonLine(pixelsPerSecond) });

function wraase(seconds: number, code: number, height: number, syncMs: number, scanMs: number): Mode {
  const spellings = [`Wrasse SC2-${seconds}`, `W2${seconds}`, `WRSC2-${seconds}`];
  return mode(`sc2-${seconds}`, `Wraase SC2-${seconds}`, spellings, [320, height], {
    vis: vis8(code),
    block: wraaseLine(syncMs, scanMs),
  });
}

const repeat = (count: number, tones: readonly Tone[]): Tone[] => Array.from({ length: count }, () => tones).flat();

/** No VIS: a 244 Hz start signal, then twenty white lines to phase on. */
const fax480 = mode('fax480', 'FAX480', [], [512, 480], {
  vis: null,
  start: [
    ...repeat(1220, [
      { hz: WIDE.whiteHz, ms: 2.05 },
      { hz: WIDE.blackHz, ms: 2.05 },
    ]),
    ...repeat(20, [
      { hz: WIDE.syncHz, ms: 5.12 },
      { hz: WIDE.whiteHz, ms: 262.144 },
    ]),
  ],
  block: monoLine(5.12, 0, 262.144),
});

const mmsstv = (name: string, byte: number, size: Size, block: Segment[]): Mode =>
  mode(plainName(name), name, [], size, { vis: vis16(byte), block });

const narrow = (name: string, shortName: string, code: number, block: Segment[]): Mode =>
  mode(plainName(`${name}N`), `${name}-N`, [shortName, `${name}-Narrow`], [320, 256], {
    band: NARROW,
    vis: narrow24(code),
    block,
  });

export const ROBOT_TIMING = { syncMs: 9, porchMs: 3, separatorMs: 4.5, chromaPorchMs: 1.5 } as const;

export const MODES: readonly Mode[] = [
  martin(1, 44, 256, 146.432),
  martin(2, 40, 256, 73.216),
  martin(3, 36, 128, 146.432),
  martin(4, 32, 128, 73.216),

  scottie(1, 60, 256, 138.24),
  scottie(2, 56, 256, 88.064),
  scottie(3, 52, 128, 138.24),
  scottie(4, 48, 128, 88.064),
  scottie('dx', 76, 256, 345.6),

  pd(50, 93, [320, 256], 91.52),
  pd(90, 99, [320, 256], 170.24),
  pd(120, 95, [640, 496], 121.6),
  pd(160, 98, [512, 400], 195.584),
  pd(180, 96, [640, 496], 183.04),
  pd(240, 97, [640, 496], 244.48),
  pd(290, 94, [800, 616], 228.8),

  robot(
    12,
    0,
    [160, 120],
    robotAlternatingLines({ syncMs: 7, porchMs: 0, lumaMs: 60, separatorMs: 3, chromaPorchMs: 0 }),
  ),
  robot(24, 4, [320, 120], robotLine({ syncMs: 6, porchMs: 2, lumaMs: 92, separatorMs: 3, chromaPorchMs: 1 })),
  robot(36, 8, [320, 240], robotAlternatingLines({ ...ROBOT_TIMING, lumaMs: 88 })),
  robot(72, 12, [320, 240], robotLine({ ...ROBOT_TIMING, lumaMs: 138 })),

  ...robotMono(8, vis8(2), [160, 120], monoLine(6, 2, 58.89709)),
  // Receivers expect this code with the wrong parity.
  ...robotMono(12, { ...vis8(6), wire: 0x86 }, [160, 120], monoLine(6, 2, 92)),
  ...robotMono(24, vis8(10), [320, 240], monoLine(7, 0, 93)),
  ...robotMono(36, vis8(14), [320, 240], monoLine(12, 0, 138)),

  pasokon(3, 113, 4800),
  pasokon(5, 114, 3200),
  pasokon(7, 115, 2400),

  wraase(30, 51, 128, 5.5006, 78.128),
  wraase(60, 59, 256, 5.5006, 78.128),
  wraase(120, 63, 256, 5.52248, 156.5),
  wraase(180, 55, 256, 5.5437, 235),

  fax480,

  mmsstv('MP73', 0x25, [320, 256], mpLines(140)),
  mmsstv('MP115', 0x29, [320, 256], mpLines(223)),
  mmsstv('MP140', 0x2a, [320, 256], mpLines(270)),
  mmsstv('MP175', 0x2c, [320, 256], mpLines(340)),
  mmsstv('MR73', 0x45, [320, 256], mrLine(138)),
  mmsstv('MR90', 0x46, [320, 256], mrLine(171)),
  mmsstv('MR115', 0x49, [320, 256], mrLine(220)),
  mmsstv('MR140', 0x4a, [320, 256], mrLine(269)),
  mmsstv('MR175', 0x4c, [320, 256], mrLine(337)),
  mmsstv('ML180', 0x85, [640, 496], mrLine(176.5)),
  mmsstv('ML240', 0x86, [640, 496], mrLine(236.5)),
  mmsstv('ML280', 0x89, [640, 496], mrLine(277.5)),
  mmsstv('ML320', 0x8a, [640, 496], mrLine(317.5)),

  narrow('MP73', 'MN73', 2, mpLines(140, NARROW)),
  narrow('MP110', 'MN110', 4, mpLines(212, NARROW)),
  narrow('MP140', 'MN140', 5, mpLines(270, NARROW)),
  narrow('MC110', 'MC110', 20, mcLine(140)),
  narrow('MC140', 'MC140', 21, mcLine(180)),
  narrow('MC180', 'MC180', 22, mcLine(232)),
];

const BY_ID = new Map(MODES.map((entry) => [entry.id, entry]));

/** `id` has been checked. */
export function modeById(id: string): Mode {
  const found = BY_ID.get(id);
  if (!found) throw new RangeError(`No SSTV mode has the id ${id}`);
  return found;
}

/** From the header to the last pixel, in whole nanoseconds. */
export function durationMs(entry: Mode): number {
  const ms = totalMs(headerTones(entry.vis)) + totalMs(entry.start) + blockCount(entry) * totalMs(entry.block);
  return wholeNanoseconds(ms);
}
