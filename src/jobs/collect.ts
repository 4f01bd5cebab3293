// V8 charges shared memory to no heap, so dead buffers bring no collection nearer, in any thread that has seen them.
import { setFlagsFromString } from 'node:v8';
import { measureMemory, runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/** For the main thread, which is the program's own, and so must print no warning. */
export function collectAtOnce(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}

/**
 * Starts an ordinary collection, which is over in about 10 ms. A forced one would also drop the compiled code of each
 * class that has no instance just then, and between two tasks none has. Node warns that this call is experimental.
 */
export function collectKeepingCode(): void {
  void measureMemory({ execution: 'eager' });
}
