import { parentPort } from 'node:worker_threads';
import { collectGarbage } from './collect.ts';
import { execute, type Order } from './execute.ts';
import { ownThreadId } from './system.ts';

parentPort?.postMessage(ownThreadId());
parentPort?.on('message', async (order: Order | 'collect') => {
  if (order === 'collect') collectGarbage();
  else parentPort?.postMessage(await execute(order));
});
