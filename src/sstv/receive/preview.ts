import type { Acquisition } from './acquire.ts';
import { Canvas } from './canvas.ts';
import { type Station, shiftToTop } from './develop.ts';
import type { PictureLine } from './events.ts';
import { type Levels, measureLevels } from './sync.ts';
import { conditionsOf, noiseReachOf } from './timing.ts';

/** Draws a picture's rows as they arrive, from what is known so far. */
export class Preview {
  readonly #station: Station;
  readonly #acquisition: Acquisition;
  readonly #canvas: Canvas;
  readonly #levels: Levels[] = [];
  #nextLine: number;
  #nextRow: number;

  constructor(station: Station, acquisition: Acquisition) {
    const { identity, firstLine } = acquisition;
    this.#station = station;
    this.#acquisition = acquisition;
    this.#canvas = new Canvas(identity.layout, station.demodulator);
    this.#nextLine = firstLine;
    this.#nextRow = (firstLine + shiftToTop(identity, firstLine)) * identity.layout.rowsPerLine;
  }

  /** The rows that have not been given yet, up to those of `lastLine`. */
  *rowsThrough(lastLine: number): Generator<PictureLine> {
    const { tracker, identity, firstLine } = this.#acquisition;
    const { layout } = identity;
    const range = this.#station.range === 'full' ? 'full' : 'studio';
    for (; this.#nextLine <= lastLine; this.#nextLine++) {
      const line = this.#nextLine + shiftToTop(identity, firstLine);
      if (line >= layout.lineCount) return;
      const place = tracker.expect(this.#nextLine);
      this.#levels.push(measureLevels(this.#station.baseband, layout, place));
      const conditions = conditionsOf(this.#levels.slice(-2 * noiseReachOf(layout)));
      this.#canvas.draw({ ...place, line, jumps: {}, scale: tracker.lineMs / layout.lineMs, ...conditions });
      // Lines that share their colour wait for each other.
      if ((line + 1) % layout.cycle.length !== 0) continue;
      for (; this.#nextRow < (line + 1) * layout.rowsPerLine; this.#nextRow++) {
        yield { row: this.#nextRow, rgb: this.#canvas.rgb(this.#nextRow, 1, range) };
      }
    }
  }
}
