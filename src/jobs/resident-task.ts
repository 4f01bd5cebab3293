import type { Resident } from '../core/resident.ts';
import { findTask, type TaskId, task } from '../core/task.ts';

export type Call = { readonly key: number } & (
  | { readonly open: TaskId; readonly input: unknown }
  | { readonly order: unknown }
  | { readonly close: true }
);

const residents = new Map<number, Resident<unknown, unknown>>();

/** The one task that is not pure. Only `ResidentThread` runs it, and never twice. */
export const callResident = task(import.meta.url, 'callResident', async (call: Call, warnings): Promise<unknown> => {
  const { key } = call;
  if ('order' in call) return residents.get(key)?.step(call.order);
  if ('open' in call) {
    const { run } = await findTask<unknown, Resident<unknown, unknown>>(call.open);
    residents.set(key, await run(call.input, warnings));
  } else {
    residents.get(key)?.close();
    residents.delete(key);
  }
  return undefined;
});
