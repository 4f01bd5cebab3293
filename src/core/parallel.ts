import { setImmediate } from 'node:timers/promises';

/**
 * The results of `work` on each item, in the items' order, with up to `width` of them under way. Pass the context's
 * `width` to use every idle worker. A caller that stops reading starts no more.
 */
export async function* inOrder<Item, Result>(
  items: Iterable<Item>,
  width: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const begun: Promise<Result>[] = [];
  for (const item of items) {
    const result = work(item);
    // A failure is thrown when its turn comes.
    result.catch(() => {});
    if (begun.push(result) >= width) yield await (begun.shift() as Promise<Result>);
  }
  for (let next = begun.shift(); next; next = begun.shift()) yield await next;
}

const TURN_MS = 5;

/** The items of a long loop on the main thread, which lets other requests in every few milliseconds. */
export async function* paced<Item>(items: Iterable<Item>, signal: AbortSignal): AsyncGenerator<Item> {
  let turnEndsMs = performance.now() + TURN_MS;
  for (const item of items) {
    yield item;
    if (performance.now() < turnEndsMs) continue;
    await setImmediate();
    signal.throwIfAborted();
    turnEndsMs = performance.now() + TURN_MS;
  }
}
