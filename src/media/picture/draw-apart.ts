import { fork } from 'node:child_process';
import type { Context } from '../../core/context.ts';
import { Gate } from '../../core/gate.ts';
import { jobTooLong } from '../../core/limits.ts';
import type { Size } from './pixels.ts';
import type { Frame } from './scale.ts';

export interface Drawing {
  readonly svg: Uint8Array;
  readonly size: Size;
  readonly frame: Frame;
}

/** Without pixels, the file could not be drawn. */
export interface Drawn {
  readonly data?: Uint8Array;
}

const PROCESS = new URL('../../../dist/media/picture/draw-process.js', import.meta.url);

const gate = new Gate(2);

function draw(drawing: Drawing, { signal, maxJobSeconds }: Context): Promise<Uint8Array> {
  const child = fork(PROCESS, {
    serialization: 'advanced',
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    signal,
    killSignal: 'SIGKILL',
  });
  let deadline: NodeJS.Timeout | undefined;
  return new Promise<Uint8Array>((resolve, reject) => {
    if (Number.isFinite(maxJobSeconds))
      deadline = setTimeout(() => reject(jobTooLong(maxJobSeconds)), maxJobSeconds * 1000);
    child.on('message', ({ data }: Drawn) => (data ? resolve(data) : reject(new Error('It was not drawn'))));
    child.on('error', reject).on('exit', () => reject(new Error('it ended the renderer')));
    child.send(drawing);
  }).finally(() => {
    clearTimeout(deadline);
    child.kill('SIGKILL');
  });
}

/** Draws an SVG in a process of its own. A few filters can take minutes, and nothing stops librsvg but a kill. */
export const drawApart = (drawing: Drawing, context: Context): Promise<Uint8Array> =>
  gate.pass(() => draw(drawing, context), context.signal);
