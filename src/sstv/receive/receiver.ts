import { Kernel, threadKernel } from '../../dsp/kernel.ts';
import type { ColorRange } from '../color.ts';
import { type Acquisition, acquire, isNamedBy } from './acquire.ts';
import { Baseband } from './baseband.ts';
import { Demodulator } from './demodulator.ts';
import { describe, develop, type Station } from './develop.ts';
import type { Listener } from './events.ts';
import { HEADER_TAIL_MS, type Header } from './header.ts';
import { LAYOUTS, type Layout } from './layout.ts';
import { Notches } from './notches.ts';
import { Preview } from './preview.ts';
import { pulseKindOf } from './pulses.ts';
import { Reception } from './reception.ts';
import { Scanner, SWEEP_MS } from './scanner.ts';
import { ToneMapper } from './tone-map.ts';
import { AFTER_FAINT_HEADER, AFTER_HEADER, type Proof, UNANNOUNCED } from './train.ts';

/** Work is done at fixed points of the recording, so that the size of the blocks pushed changes nothing. */
const STEP_MS = 250;
/** A sweep is made once any header in it is whole. */
const SEARCH_LAG_MS = SWEEP_MS + HEADER_TAIL_MS;
/** How far back the start of a picture can be fetched, once its sync is strong enough to be found. */
const LOOK_BACK_MS = 60_000;
/** The search takes up this long before a picture's last sync, which may have been a part of the next one's header. */
const OVERLAP_MS = 1000;

/** For so long after a clear header, three lines make a picture. The slowest mode has sent them by then. */
const VOUCHED_MS = 5000;

export interface ReceiverOptions {
  readonly rate: number;
  /** The id of the only mode to listen for. */
  readonly mode?: string;
  /** `auto` is studio, unless the signal shows otherwise. */
  readonly range: ColorRange | 'auto';
  /** False leaves a plain discriminator's picture. */
  readonly denoise: boolean;
}

/** One layout for each line rate and kind of pulse. */
const distinctRhythms = (layouts: readonly Layout[]): Layout[] =>
  layouts.filter(
    (layout) =>
      layout === layouts.find((other) => other.lineMs === layout.lineMs && pulseKindOf(other) === pulseKindOf(layout)),
  );

const isUnknown = (header: Header): boolean => header.clear && !LAYOUTS.some((layout) => isNamedBy(header, layout));

/** Finds and decodes the pictures in a stream of mono samples. */
export class Receiver {
  readonly #station: Station;
  readonly #notches: Notches;
  readonly #scanner: Scanner;
  readonly #listener: Listener;
  readonly #layouts: readonly Layout[];
  readonly #rhythms: readonly Layout[];
  readonly #step: Float32Array;
  #filled = 0;
  /** So much of the step went to the baseband early, at a pause. */
  #appended = 0;
  /** The latest, until a picture follows it. */
  #header: Header | undefined;
  #reception: Reception | undefined;
  #preview: Preview | undefined;
  /** Where the last picture ended. */
  #floorMs = 0;

  /** What it allocates in `kernel` must last until it has ended. */
  constructor({ rate, mode, range, denoise }: ReceiverOptions, listener: Listener, kernel: Kernel = new Kernel()) {
    const baseband = new Baseband(rate, kernel);
    const demodulator = new Demodulator(baseband, denoise);
    this.#station = { baseband, mapper: new ToneMapper(baseband), demodulator, range, denoise };
    this.#notches = new Notches(baseband);
    this.#scanner = new Scanner(baseband, this.#station.mapper);
    this.#listener = listener;
    this.#layouts = LAYOUTS.filter((layout) => !mode || layout.mode.id === mode);
    this.#rhythms = distinctRhythms(this.#layouts);
    this.#step = new Float32Array(Math.round((rate * STEP_MS) / 1000));
  }

  push(samples: Float32Array | Float64Array | Int16Array): void {
    for (let at = 0; at < samples.length; ) {
      const piece = samples.subarray(at, at + this.#step.length - this.#filled);
      this.#step.set(piece, this.#filled);
      this.#filled += piece.length;
      at += piece.length;
      if (this.#filled < this.#step.length) return;
      this.#appendStep();
      this.#filled = this.#appended = 0;
      this.#advance(this.#station.baseband.endMs - SEARCH_LAG_MS, 'wait');
    }
  }

  /** Whether a picture has been found, and has not ended. */
  get inPicture(): boolean {
    return this.#reception !== undefined;
  }

  /** The sound has stopped for now. Gives the picture under way if its last line is in, or with `giveUp` as it is. */
  pause(giveUp: boolean): void {
    this.#appendStep();
    this.#advance(this.#station.baseband.endMs - SEARCH_LAG_MS, giveUp ? 'search' : 'wait');
    if (giveUp || this.#reception?.hasLastLine) this.#finish(this.#station.baseband.endMs);
  }

  /** Call once. Gives up the picture under way as far as it got. */
  end(): void {
    const { baseband } = this.#station;
    this.#appendStep();
    baseband.flush();
    // Another picture may have begun while one was waiting for its ID.
    do {
      this.#advance(baseband.endMs, 'search');
      this.#finish(baseband.endMs);
    } while (this.#scanner.reachedMs < baseband.endMs);
  }

  #appendStep(): void {
    this.#station.baseband.append(this.#step.subarray(this.#appended, this.#filled));
    this.#appended = this.#filled;
  }

  #advance(lastSweepMs: number, onBreakIn: 'wait' | 'search'): void {
    const { baseband } = this.#station;
    this.#notches.update();
    this.#follow();
    while (this.#scanner.reachedMs < lastSweepMs && this.#isInDoubt(onBreakIn)) {
      this.#sweep();
      this.#follow();
    }
    if (this.#reception?.isOver) this.#finish(baseband.endMs);
    const begun = this.#reception?.acquisition.tracker.syncs[0].ms ?? baseband.endMs;
    baseband.release(begun - LOOK_BACK_MS - 5 * OVERLAP_MS);
  }

  #follow(): void {
    if (!this.#reception) return;
    this.#reception.follow();
    if (this.#preview) this.#show(this.#reception.lastTrustedLine(this.#station.baseband.endMs));
  }

  /** While a picture's lines go on, or soon may, there is nothing to search for. What comes meanwhile can wait. */
  #isInDoubt(onBreakIn: 'wait' | 'search'): boolean {
    if (!this.#reception) return true;
    this.#scanner.skipTo(this.#reception.acquisition.tracker.lastTrusted.ms - OVERLAP_MS);
    return onBreakIn === 'search' || !this.#reception.holdsChannel;
  }

  #sweep(): void {
    for (const header of this.#scanner.sweep()) this.#note(header);
    const header = this.#header;
    if (header && header.endMs < this.#scanner.reachedMs - LOOK_BACK_MS) this.#header = undefined;
    this.#scanner.forget(Math.max(this.#floorMs, (this.#reception?.acquisition.tracker.lastTrusted.ms ?? 0) + 1));
    if ((header && this.#tryNamed(header)) || this.#tryLeads(this.#rhythms, this.#layouts, UNANNOUNCED)) return;
    const mistuning = this.#scanner.takeMistuning();
    if (mistuning) this.#listener.mistuned?.(mistuning);
  }

  #note(header: Header): void {
    if (header.clear) {
      this.#finish(header.startMs);
      this.#floorMs = header.endMs;
      const { type, code } = header.vis;
      if (isUnknown(header))
        this.#listener.unknownVis?.({ type, code, startMs: Math.max(0, Math.round(header.startMs)) });
    }
    if (header.clear || !this.#header || this.#header.endMs < header.startMs) this.#header = header;
  }

  #tryNamed(header: Header): boolean {
    const named = this.#layouts.filter((layout) => isNamedBy(header, layout));
    const vouches = header.clear && this.#scanner.reachedMs < header.endMs + VOUCHED_MS;
    return this.#tryLeads(named, named, {
      ...(vouches ? AFTER_HEADER : AFTER_FAINT_HEADER),
      header,
    });
  }

  #tryLeads(rhythms: readonly Layout[], layouts: readonly Layout[], proof: Proof): boolean {
    const { baseband } = this.#station;
    for (const lead of this.#scanner.leads(rhythms, proof)) {
      const current = this.#reception;
      const lastMs = current?.acquisition.tracker.lastTrusted.ms ?? 0;
      const header = this.#header && this.#header.endMs > lastMs ? this.#header : undefined;
      if (!header && current?.resume(lead)) return true;
      const floorMs = Math.max(this.#floorMs, lastMs, this.#scanner.reachedMs - LOOK_BACK_MS);
      const found = acquire(baseband, lead, { layouts, proof, header, floorMs });
      if (!found) continue;
      this.#begin(found);
      return true;
    }
    return false;
  }

  #begin(found: Acquisition): void {
    const start = describe(found, found.identity.layout);
    this.#finish(start.startMs);
    this.#header = undefined;
    this.#reception = new Reception(this.#station.baseband, this.#station.mapper, found);
    this.#listener.start?.(start);
    if (this.#listener.wantsLines?.()) this.#preview = new Preview(this.#station, found);
  }

  #show(lastLine: number): void {
    for (const row of this.#preview?.rowsThrough(lastLine) ?? []) this.#listener.line?.(row);
  }

  #finish(limitMs: number): void {
    const reception = this.#reception;
    if (!reception) return;
    const ending = reception.ending(limitMs);
    this.#show(ending.lastLine);
    this.#reception = undefined;
    this.#preview = undefined;
    this.#floorMs = reception.endOf(ending.lastLine);
    const picture = develop(this.#station, reception.acquisition, ending);
    if (picture) this.#listener.picture(picture);
  }
}

/** Hears a whole recording in the thread's own memory, which is faster than fresh memory. */
export function receiveAll(blocks: Iterable<Float32Array>, options: ReceiverOptions, listener: Listener): void {
  const kernel = threadKernel();
  kernel.scoped(() => {
    const receiver = new Receiver(options, listener, kernel);
    for (const block of blocks) receiver.push(block);
    receiver.end();
  });
}
