import { parentPort } from 'node:worker_threads';
import { collectKeepingCode } from './collect.ts';
import { execute, type Order } from './execute.ts';
import { ownThreadId } from './system.ts';

parentPort?.postMessage(ownThreadId());
parentPort?.on('message', async (order: Order | 'collect') => {
  if (order === 'collect') collectKeepingCode();
  else parentPort?.postMessage(await execute(order));
});
