// The gains that take one layout to another.
import { gainOf } from '../../dsp/score.ts';
import { type Layout, type Speaker, speakersIn } from './layouts.ts';

/** A row of gains for each output channel, with one for each input channel. */
export type Matrix = readonly (readonly number[])[];

export const MATRIX_ENCODINGS = ['none', 'dolby', 'dplii'] as const;

export interface MixLevels {
  readonly centerDb?: number;
  readonly surroundDb?: number;
  /** Without it, LFE is dropped where the output has none. */
  readonly lfeDb?: number;
  readonly matrixEncoding?: (typeof MATRIX_ENCODINGS)[number];
  /** True by default. */
  readonly normalizeMatrix?: boolean;
}

type Shares = Partial<Record<Speaker, number>>;

const HALF_POWER = Math.SQRT1_2;

/** Each side's surround: its shares of the left and right fronts. Decoders find surrounds by their opposite phase. */
const ENCODED_SURROUND = {
  none: { left: [1, 0], right: [0, 1] },
  dolby: { left: [-HALF_POWER, HALF_POWER], right: [-HALF_POWER, HALF_POWER] },
  dplii: { left: [-Math.sqrt(1.5), HALF_POWER], right: [-HALF_POWER, Math.sqrt(1.5)] },
};

/** Speakers that few layouts have fall back on those beside or below them. */
const STAND_INS: Partial<Record<Speaker, readonly [Speaker, number]>> = {
  FLC: ['FL', 1],
  FRC: ['FR', 1],
  TC: ['FC', HALF_POWER],
  TFL: ['FL', HALF_POWER],
  TFC: ['FC', HALF_POWER],
  TFR: ['FR', HALF_POWER],
  TBL: ['BL', HALF_POWER],
  TBC: ['BC', HALF_POWER],
  TBR: ['BR', HALF_POWER],
};

/** For each speaker, where it goes when the output lacks it: the first choice whose speakers the output has. */
function fallbacks(from: readonly Speaker[], levels: MixLevels): Partial<Record<Speaker, readonly Shares[]>> {
  const center = levels.centerDb === undefined ? HALF_POWER : gainOf(levels.centerDb);
  const surround = levels.surroundDb === undefined ? HALF_POWER : gainOf(levels.surroundDb);
  const lfe = gainOf(levels.lfeDb ?? -Infinity);
  const { matrixEncoding = 'none' } = levels;
  const fronts = ([left, right]: readonly number[], gain: number): Shares => ({ FL: left * gain, FR: right * gain });
  const inMono = { FC: surround * HALF_POWER };
  const surroundChoices = (side: 'left' | 'right', neighbour: Speaker): Shares[] => [
    { [neighbour]: from.includes(neighbour) ? HALF_POWER : 1 },
    { BC: HALF_POWER },
    fronts(ENCODED_SURROUND[matrixEncoding][side], surround),
    inMono,
  ];
  const encodedAlone = matrixEncoding !== 'none' && !from.includes('BL') && !from.includes('SL');
  return {
    FL: [{ FC: HALF_POWER }],
    FR: [{ FC: HALF_POWER }],
    // Mono keeps its level, which may be the drive of a transmitter.
    FC: [fronts([1, 1], from.length === 1 ? 1 : center)],
    LFE: [{ FC: lfe }, fronts([1, 1], lfe * HALF_POWER)],
    BL: surroundChoices('left', 'SL'),
    BR: surroundChoices('right', 'SR'),
    SL: surroundChoices('left', 'BL'),
    SR: surroundChoices('right', 'BR'),
    BC: [
      { BL: HALF_POWER, BR: HALF_POWER },
      { SL: HALF_POWER, SR: HALF_POWER },
      fronts([matrixEncoding === 'none' ? 1 : -1, 1], surround * (encodedAlone ? 1 : HALF_POWER)),
      inMono,
    ],
  };
}

function betweenSpeakers(from: readonly Speaker[], to: readonly Speaker[], levels: MixLevels): Matrix {
  const choices = fallbacks(from, levels);
  const fits = (shares: Shares): boolean => Object.keys(shares).every((speaker) => to.includes(speaker as Speaker));
  // Where the fronts fold into the centre, its own level must keep its balance against them.
  const centerFolded = from.includes('FL') && !to.includes('FL') && levels.centerDb !== undefined;
  function gain(source: Speaker, target: Speaker): number {
    const own = source === 'FC' && centerFolded ? gainOf(levels.centerDb ?? 0) / HALF_POWER : 1;
    if (to.includes(source)) return source === target ? own : 0;
    const standIn = STAND_INS[source];
    if (standIn) return standIn[1] * gain(standIn[0], target);
    return choices[source]?.find(fits)?.[target] ?? 0;
  }
  return to.map((target) => from.map((source) => gain(source, target)));
}

const matrixOf = (outputs: number, inputs: number, gain: (output: number, input: number) => number): Matrix =>
  Array.from({ length: outputs }, (_, output) => Array.from({ length: inputs }, (_, input) => gain(output, input)));

/** Takes one channel alone. */
export const pickMatrix = (inputs: number, channel: number): Matrix =>
  matrixOf(1, inputs, (_, input) => (input === channel ? 1 : 0));

/** With no speakers to go by, mono goes everywhere, and other channels are dealt out in turn. */
const inTurn = (inputs: number, outputs: number): Matrix =>
  matrixOf(outputs, inputs, (output, input) => (inputs === 1 || input % outputs === output ? 1 : 0));

export const scaled = (matrix: Matrix, gain: number): Matrix => matrix.map((row) => row.map((entry) => entry * gain));

/** The most that the matrix can raise a peak by. */
export const peakGain = (matrix: Matrix): number =>
  Math.max(...matrix.map((row) => row.reduce((sum, entry) => sum + Math.abs(entry), 0)));

export function mixMatrix(from: Layout, to: Layout, levels: MixLevels = {}): Matrix {
  const matrix =
    from.speakers && to.speakers
      ? betweenSpeakers(speakersIn(from.speakers), speakersIn(to.speakers), levels)
      : inTurn(from.channels, to.channels);
  return levels.normalizeMatrix === false ? matrix : scaled(matrix, 1 / Math.max(1, peakGain(matrix)));
}
