// Anything upright in a picture repeats at the line rate, as the sync does. The pitch along the whole line tells which is which.
import { NARROW } from '../mode.ts';
import type { Baseband } from './baseband.ts';
import type { Layout } from './layout.ts';
import type { Train } from './train.ts';

const MOST_LINES = 8;
/** Noise blurs the pitches too much when it makes the envelope flutter more than this, at about 3 dB. */
const MOST_FLUTTER = 0.6;
/** The shortest sync fills this many cells of a millisecond. */
const SMOOTHING = 4;
/** Ringing and echoes keep the pitch near the sync's for this long on each side. */
const SKIRT_MS = 5;
const SLACK = { lengthMs: 2.5, whiteHz: 250, blackHz: 50 };

/** Where a line's sync truly is. */
export interface Survey {
  /** Its middle lies this long after that of the train's pulses, within half a line. */
  readonly lateMs: number;
  readonly hz: number;
  /** It lies above the picture, as on the wrong sideband. */
  readonly mirrored: boolean;
}

interface Candidate extends Survey {
  /** In milliseconds of its length, and hundreds of hertz of its porch and of the gap up to black. */
  readonly misfit: number;
}

/** The lowest stretch of a line's pitches, if it is as long as a sync and all the rest could be picture. */
function lowestOf(pitches: readonly number[], layouts: readonly Layout[]): Omit<Candidate, 'mirrored'> | undefined {
  const { length } = pitches;
  const pitchAt = (ms: number): number => pitches[(ms + 2 * length) % length];
  const smooth = pitches.map(
    (_, ms) => (pitchAt(ms - 1) + pitchAt(ms) + pitchAt(ms + 1) + pitchAt(ms + 2)) / SMOOTHING,
  );
  const hz = Math.min(...smooth);
  const { syncHz, blackHz, whiteHz } = layouts[0].mode.band;
  const edgeHz = hz + (blackHz - syncHz) / 2;
  let from = smooth.indexOf(hz);
  let to = from + 1;
  while (to - from < length / 4 && pitchAt(from - 1) < edgeHz) from--;
  while (to - from < length / 4 && pitchAt(to) < edgeHz) to++;

  const rest = Array.from(
    { length: length - (to - from) - 2 * SKIRT_MS },
    (_, at) => smooth[(to + SKIRT_MS + at) % length] - hz,
  );
  const [least, most] = [Math.min(...rest), Math.max(...rest)];
  // A narrow picture lies closer above its sync than black does in a wide one.
  const looksNarrow = least < blackHz - syncHz - SLACK.blackHz && most < NARROW.whiteHz - NARROW.syncHz + SLACK.blackHz;
  const lengthError = Math.min(...layouts.map(({ syncMs }) => Math.abs(to - from - syncMs)));
  if (least < 0.4 * (blackHz - syncHz) || most > whiteHz - syncHz + SLACK.whiteHz) return undefined;
  if ((looksNarrow && syncHz !== NARROW.syncHz) || lengthError > SLACK.lengthMs) return undefined;

  const porchError = (layouts[0].porch?.ms ?? 0) > 1.5 ? Math.abs(pitchAt(to + 1) - hz - (blackHz - syncHz)) : 0;
  const middleMs = (from + to) / 2;
  return {
    lateMs: middleMs - length * Math.round(middleMs / length),
    hz,
    misfit: lengthError + (porchError + 2 * Math.max(0, blackHz - syncHz - least)) / 100,
  };
}

/** `layouts` have the train's line rate and one band. Undefined if the line has a sync of none of them. */
export function survey(baseband: Baseband, { pulses, lineMs }: Train, layouts: readonly Layout[]): Survey | undefined {
  const starts = pulses.slice(-MOST_LINES - 1, -1).map(({ ms }) => ms);
  const pitches = Array.from({ length: Math.round(lineMs) }, (_, cell) =>
    baseband.pitch(
      starts.map((ms) => ms + cell),
      1,
    ),
  );
  const upright = lowestOf(pitches, layouts);
  const mirrored = lowestOf(
    pitches.map((hz) => -hz),
    layouts,
  );
  if (mirrored && mirrored.misfit + 0.5 < (upright?.misfit ?? Infinity))
    return { ...mirrored, hz: -mirrored.hz, mirrored: true };
  return upright && { ...upright, mirrored: false };
}

export const canSurvey = (baseband: Baseband, { pulses }: Train): boolean =>
  baseband.flutter(pulses[0].ms, pulses[pulses.length - 1].ms) < MOST_FLUTTER;
