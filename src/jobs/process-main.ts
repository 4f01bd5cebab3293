import { Socket } from 'node:net';
import { execute, type Order } from './execute.ts';
import { receive, send, WIRE_FD } from './wire.ts';

// A terminal or a supervisor signals the whole group, and the parent may still have requests to finish.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});

const parent = new Socket({ fd: WIRE_FD });
// An ordinary exit would wait for native code.
for (const event of ['end', 'error']) parent.on(event, () => process.kill(process.pid, 'SIGKILL'));
receive<Order>(parent, async (order) => send(parent, await execute(order)));
