import type { Samples } from '../../audio/samples/samples.ts';
import type { Task, TaskId } from '../../core/task.ts';

/** A request for a sound's next frames. Unless the sound is seekable, reads come in order from frame 0. */
export interface Read<Spec, Cursor> {
  readonly spec: Spec;
  /** What the read before returned. */
  readonly cursor: Cursor | undefined;
  readonly from: number;
  readonly frames: number;
}

export interface Block<Cursor> {
  /** Interleaved. They may lie in the thread's kernel, and so last only until the next read. */
  readonly samples: Samples;
  /** Samples that the source itself has held at full scale. */
  readonly clipped?: number;
  /** Plain data: the next read may run on another thread. */
  readonly cursor?: Cursor;
}

/** Makes samples. It keeps no state, and is called on the thread that packs or compresses them. */
export type Source<Spec, Cursor = undefined> = Omit<Task<Read<Spec, Cursor>, Block<Cursor>>, 'run'> & {
  readonly run: (read: Read<Spec, Cursor>) => Block<Cursor>;
};

/** Declare like a task: `export const name = source(import.meta.url, 'name', read)`. */
export const source = <Spec, Cursor = undefined>(
  module: string,
  name: string,
  run: Source<Spec, Cursor>['run'],
): Source<Spec, Cursor> => ({
  id: { module, name },
  run,
});

/** Audio that is not made yet. Plain data, sent with every slice, so whatever is large in `spec` must be in shared memory. */
export interface Sound {
  readonly source: TaskId;
  readonly spec: unknown;
  readonly frames: number;
  /** 1, which is spread over the output's channels, or as many as the output has. */
  readonly channels: number;
  /** Its samples may pass full scale, so they are counted for a warning. */
  readonly mayClip?: boolean;
  /** Its source needs no cursor, so that any stretch of it can be made at any time, on any thread. */
  readonly seekable?: boolean;
  /** Each read has a fixed cost, so reads should be as long as they can be. */
  readonly longReads?: boolean;
}

export const sound = <Spec, Cursor>(from: Source<Spec, Cursor>, spec: Spec, frames: number, channels = 1): Sound => ({
  source: from.id,
  spec,
  frames,
  channels,
});
