// Gives each picture, clip and modem step its place on the clock, and its sound.

import type { Recording } from '../../audio/files/recording.ts';
import { monoSignal } from '../../audio/mix/mono.ts';
import type { Context } from '../../core/context.ts';
import { getOrMake } from '../../core/maps.ts';
import { locate } from '../../core/problem.ts';
import { firstSampleFrom } from '../../dsp/oscillator.ts';
import { gainOf, RAMP, type Score, SEGMENT } from '../../dsp/score.ts';
import type { SoundFormat } from '../../pipeline/sound/format.ts';
import { openRecording } from '../../pipeline/sound/input.ts';
import { scoreSource } from '../../pipeline/sound/score-source.ts';
import { type Sound, sound } from '../../pipeline/sound/sound.ts';
import { checkDepth } from '../modem/codecs.ts';
import { modemSound } from '../modem/transmission.ts';
import { type Materials, planDrawing } from '../sstv/layers.ts';
import { scoreOf } from '../sstv/transmission.ts';
import { clipSource } from './clip-source.ts';
import type { Resolved } from './document.ts';
import type { FiledInsert } from './plan.ts';
import { blame, emptyStep, pictureMs } from './script.ts';

export interface Placed {
  readonly ms: number;
  readonly firstFrame: number;
  /** Pictures are made last, once the whole sequence is known to fit. */
  make(): Promise<Sound>;
}

function shifted(score: Score, byMs: number): Score {
  if (byMs === 0) return score;
  const segments = score.segments.map((value, at) => (at % SEGMENT.size === SEGMENT.startMs ? value + byMs : value));
  const ramps = score.ramps.map((value, at) => (at % RAMP.size === RAMP.direction ? value : value + byMs));
  return { ...score, segments, ramps };
}

/** What makes two steps sound the same. */
const keyOf = (step: FiledInsert, ...more: number[]): string =>
  JSON.stringify([{ ...step, pointer: '' }, more], (_, value) => (ArrayBuffer.isView(value) ? undefined : value));

/** A file or a step that comes again is opened or made only once. */
export class Inserts {
  readonly #materials: Materials;
  readonly #format: SoundFormat;
  readonly #context: Context;
  readonly #recordings = new Map<Uint8Array, Promise<Recording>>();
  readonly #scores = new Map<string, Promise<Score>>();
  readonly #modems = new Map<string, Promise<Sound>>();

  constructor(materials: Materials, format: SoundFormat, context: Context) {
    this.#materials = materials;
    this.#format = format;
    this.#context = context;
  }

  /** The file that a step sends, or its text. */
  bytesOf({ src, pointer }: FiledInsert): Uint8Array {
    const bytes = this.#materials.attachments.take(src, `${pointer}/src`);
    if (bytes.length === 0) throw emptyStep(`${pointer}/src`);
    return bytes;
  }

  async place(step: FiledInsert, startMs: number): Promise<Placed> {
    const rate = this.#format.clockRate;
    const firstFrame = this.#frameAt(startMs);
    if (step.op === 'sstv') return { ms: pictureMs(step), firstFrame, make: () => this.#picture(step, startMs) };
    if (step.op === 'modem') {
      const made = await this.#modem(step, firstFrame).catch((error) => blame(error, step));
      return { ms: (made.frames * 1000) / rate, firstFrame, make: async () => made };
    }
    const { recording, frames } = await this.#clip(step).catch((error) => blame(error, step, '/src'));
    const ms = (recording.frames * 1000) / recording.rate;
    const room = this.#frameAt(startMs + ms) - firstFrame;
    return {
      ms,
      firstFrame,
      make: async () => sound(clipSource, { recording, rate, gain: gainOf(step.gainDb) }, Math.min(frames, room)),
    };
  }

  #frameAt(ms: number): number {
    return Math.max(0, firstSampleFrom((ms * this.#format.clockRate) / 1000));
  }

  /** Its edges keep their exact times, so it may begin between two samples. */
  async #picture(step: Resolved<'sstv'>, startMs: number): Promise<Sound> {
    const rate = this.#format.clockRate;
    const score = await getOrMake(this.#scores, keyOf(step), async () => {
      const { pointer } = step;
      const drawing = planDrawing(step, this.#materials, pointer);
      const artwork = {
        file: this.bytesOf(step),
        pointer: `${pointer}/src`,
        drawing,
        font: this.#materials.font?.bytes,
      };
      return scoreOf(artwork, step, this.#context).catch((error) => Promise.reject(locate(error, pointer)));
    });
    const firstFrame = this.#frameAt(startMs);
    const spec = { score: shifted(score, startMs - (firstFrame * 1000) / rate), rate };
    return sound(scoreSource, spec, this.#frameAt(startMs + score.durationMs) - firstFrame);
  }

  #modem(step: FiledInsert & Resolved<'modem'>, firstFrame: number): Promise<Sound> {
    const leadFrames = (this.#format.leadFrames + firstFrame) % (step.blockSamples ?? 1);
    return getOrMake(this.#modems, keyOf(step, leadFrames), async () => {
      const made = await modemSound(this.bytesOf(step), { ...step, leadFrames }, this.#format.clockRate, this.#context);
      checkDepth(made.spec, this.#format, this.#context.warnings);
      return made;
    });
  }

  async #clip(step: Resolved<'clip'>): Promise<{ recording: Recording; frames: number }> {
    const bytes = this.bytesOf(step);
    const recording = await getOrMake(this.#recordings, bytes, () => openRecording(bytes, {}, this.#context));
    return { recording, frames: monoSignal(recording, { rate: this.#format.clockRate }).frames };
  }
}
