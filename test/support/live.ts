// One client for each way into a live receiver. Each has `send` for sound, `finish` for its end, and its events.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { WebSocket } from 'ws';
import { inlineContext } from '../../src/core/context.ts';
import { Inbox } from '../../src/pipeline/live/inbox.ts';
import { receive } from '../../src/pipeline/live/receive.ts';
import { checkOptions } from '../../src/pipeline/schema/check.ts';
import { COMMAND } from './processes.ts';

function eventLog() {
  const events = [];
  const taken = new Set();
  let wake = () => {};
  let over = false;
  const add = (event) => {
    if (event) events.push(event);
    else over = true;
    wake();
  };
  /** The first event of that name that this has not given yet. */
  async function next(name) {
    for (;;) {
      const found = events.find((event) => event.event === name && !taken.has(event));
      if (found && taken.add(found)) return found;
      if (over) throw new Error(`No ${name} came, after ${JSON.stringify(events.slice(-3)).slice(0, 600)}`);
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  }
  const all = (name) => events.filter(({ event }) => event === name);
  const names = () => events.map(({ event }) => event).filter((name) => name !== 'level' && name !== 'row');
  return { add, events, next, all, names };
}

/** On this thread, without a transport. */
export function liveInline(target, options = {}, context = inlineContext()) {
  const { add, ...log } = eventLog();
  const inbox = new Inbox();
  const read = async () => {
    for await (const event of receive(target, { options: checkOptions(target.options, options), inbox, context }))
      add(event);
  };
  const closed = read().finally(add);
  closed.catch(() => {});
  return { ...log, closed, send: (bytes) => inbox.write(bytes), finish: () => inbox.end() && closed };
}

/** All the events of a whole recording. */
export async function heardLive(target, bytes, options = {}) {
  const live = liveInline(target, options);
  live.send(bytes);
  await live.finish();
  return live;
}

export function livePost(url, headers = {}) {
  const { add, ...log } = eventLog();
  const outgoing = request(url, { method: 'POST', agent: false, headers }).on('error', () => {});
  const closed = once(outgoing, 'response').then(async ([response]) => {
    for await (const line of createInterface(response)) add(JSON.parse(line));
    add(undefined);
    return response;
  });
  closed.catch(() => add(undefined));
  const send = (bytes) => new Promise((sent) => outgoing.write(bytes, sent));
  return { ...log, closed, send, finish: () => outgoing.end() && closed, leave: () => outgoing.destroy() };
}

/** `closed` gives the close code. */
export function liveSocket(url, protocols = [], options = {}) {
  const { add, ...log } = eventLog();
  const socket = new WebSocket(url.replace('http', 'ws'), protocols, options);
  const opened = once(socket, 'open');
  opened.catch(() => {});
  socket.on('message', (text) => add(JSON.parse(String(text))));
  const closed = new Promise((resolve) => socket.on('close', resolve)).finally(() => add(undefined));
  const send = (bytes) => opened.then(() => new Promise((sent) => socket.send(bytes, sent)));
  return {
    ...log,
    socket,
    opened,
    closed,
    send,
    finish: () => send('end').then(() => closed),
    leave: () => socket.terminate(),
  };
}

/** `closed` gives the exit code. */
export function liveCommand(args, options = {}) {
  const { add, ...log } = eventLog();
  const child = spawn(process.execPath, [COMMAND, ...args], options);
  const said = [];
  child.stdin.on('error', () => {});
  child.stderr.on('data', (text) => said.push(text));
  createInterface(child.stdout).on('line', (line) => add(JSON.parse(line)));
  const closed = once(child, 'close')
    .then(([status]) => status)
    .finally(() => add(undefined));
  const send = (bytes) => new Promise((sent) => child.stdin.write(bytes, sent));
  return { ...log, child, closed, send, finish: () => child.stdin.end() && closed, stderr: () => said.join('') };
}
