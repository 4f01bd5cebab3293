import { Readable } from 'node:stream';
import { endPlayer } from './player.ts';
import { failureOf, spawnShell } from './shell.ts';

/** One run of a command whose output is sound. */
export interface Recorder {
  readonly sound: Readable;
  /** How it failed, once it has ended. */
  readonly failure: Promise<string | undefined>;
  /** Ends it and all that it started. */
  end(): Promise<void>;
}

export function startRecorder(command: string): Recorder {
  // A group of its own, so that a whole pipeline can be ended.
  const child = spawnShell(command, 'output', { stdio: ['ignore', 'pipe', 2], detached: true });
  const sound = child.stdout ?? Readable.from([]);
  return {
    sound,
    failure: failureOf(child),
    async end() {
      await endPlayer(child.pid);
      child.kill();
      sound.destroy();
    },
  };
}
