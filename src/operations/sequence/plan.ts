// All that can be settled from a sequence's text alone. The main thread then takes its inserts one by one.
import { problemAt } from '../../core/problem.ts';
import { task } from '../../core/task.ts';
import { type Embedded, embed, type FileRef } from '../../pipeline/file-ref.ts';
import { type SharedList, shareList } from '../../pipeline/shared-list.ts';
import type { CodecDefaults } from '../../pipeline/sound/bitrate.ts';
import { assertFits, framesIn, type SoundFormat, soundFormat } from '../../pipeline/sound/format.ts';
import type { SoundOptions } from '../../pipeline/sound/options.ts';
import { codecsOf, warnOfLosses } from './codecs.ts';
import { emptyStep, type Insert, type Outline, outlineScript, type Script } from './script.ts';

/** A modem step's text has become its `src`. */
export type FiledInsert = Insert & { readonly src: FileRef };

export interface Plan {
  readonly inserts: SharedList<{ readonly step: FiledInsert; readonly keyedMs: number }>;
  readonly knownMs: number;
  readonly codecs: CodecDefaults;
}

function assertRateHolds({ hz, pointer }: Outline['highest'], { layout, clockRate }: SoundFormat): void {
  if (hz < clockRate / 2) return;
  const cause = `A tone of ${hz} Hz is not below half the rate of ${layout.rate} Hz.`;
  throw problemAt(pointer, 400, 'tone-too-high', `${cause} Lower it, or raise "rate".`);
}

/** Leaves nothing in a step that could be large, apart from arrays. */
function filed(step: Insert, texts: Map<string, Embedded>): FiledInsert {
  if (step.op !== 'modem') return step;
  const { text, src = embed(Buffer.from(text ?? ''), texts), profile, pointer } = step;
  if ((step.src === undefined) === (text === undefined))
    throw problemAt(pointer, 400, 'bad-document', 'needs either "text" or "src", and not both.');
  if (text === '') throw emptyStep(`${pointer}/text`);
  const used = typeof profile === 'string' ? profile : { ...profile, resampler: undefined, derived: undefined };
  return { ...step, text: undefined, src, profile: used };
}

export const planSequence = task(
  import.meta.url,
  'planSequence',
  ({ script, options }: { readonly script: Script; readonly options: SoundOptions }, warnings): Plan => {
    const { inserts, knownMs, highest } = outlineScript(script, warnings);
    const steps = inserts.map(({ step }) => step);
    const codecs = codecsOf(steps, highest.hz);
    const format = soundFormat(options, codecs);
    assertRateHolds(highest, format);
    assertFits(format, framesIn(knownMs, format.clockRate), script.limits);
    warnOfLosses(steps, highest, format, warnings);
    const texts = new Map<string, Embedded>();
    const planned = inserts.map(({ step, keyedMs }) => ({ step: filed(step, texts), keyedMs }));
    return { inserts: shareList(planned), knownMs, codecs };
  },
);
