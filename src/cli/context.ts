import { type Context, inlineContext } from '../core/context.ts';
import { usableCores } from '../core/cores.ts';
import type { Limits } from '../core/limits.ts';
import type { Task } from '../core/task.ts';
import type { Pool, PoolContext } from '../jobs/pool.ts';

/** Most commands have ended by now, sooner than workers could start. */
const INLINE_MS = 150;

/** Tasks run on this thread at first. Once they have proved to be much work, they go to every core. */
export function commandContext(limits: Partial<Limits>): Context {
  const inline = inlineContext(limits);
  const workers = usableCores();
  let spentMs = 0;
  let spread: Promise<[Pool, PoolContext]> | undefined;

  async function run<Input, Result>(task: Task<Input, Result>, input: Input): Promise<Result> {
    // sharp has its own threads, and a command that is ended takes them along.
    if (task.id.native) return inline.run(task, input);
    if (spentMs < INLINE_MS) {
      const begunMs = performance.now();
      const result = inline.run(task, input);
      return result.finally(() => {
        spentMs += performance.now() - begunMs;
      });
    }
    spread ??= import('../jobs/pool.ts').then(({ Pool }) => {
      const pool = new Pool({ workers, maxJobSeconds: Infinity });
      return [pool, { ...pool.context(inline.limits, inline.signal), warnings: inline.warnings }];
    });
    const [pool, caller] = await spread;
    return pool.run(task, input, caller);
  }

  return { ...inline, run, width: workers };
}
