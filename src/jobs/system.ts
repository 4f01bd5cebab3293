// What Linux tells of threads and processes. Elsewhere a child's memory reads as 0, and a thread keeps its priority.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { basename } from 'node:path';

/** Whatever is asked about may have just ended. */
function orElse<Value>(fallback: Value, ask: () => Value): Value {
  try {
    return ask();
  } catch {
    return fallback;
  }
}

export const ownThreadId = (): number | undefined =>
  orElse(undefined, () => Number(basename(readlinkSync('/proc/thread-self'))));

const statusBytes =
  (field: RegExp) =>
  (pid: number): number =>
    orElse(0, () => 1024 * Number(field.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1] ?? 0));

export const residentBytes = statusBytes(/^VmRSS:\s*(\d+)/m);

/** Without the pages of its program, which all that run it share. */
export const privateBytes = statusBytes(/^RssAnon:\s*(\d+)/m);

/** Only a privileged process could undo it. */
export const lowerThread = (id: number): void =>
  orElse(undefined, () => setPriority(id, constants.priority.PRIORITY_LOW));

export function lowerProcess(pid: number): void {
  for (const id of orElse([pid], () => readdirSync(`/proc/${pid}/task`).map(Number))) lowerThread(id);
}
