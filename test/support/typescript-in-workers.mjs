// The pool's threads inherit this preload. They run the sources, which Node 20 cannot read by itself.
import { isMainThread } from 'node:worker_threads';

if (!isMainThread) (await import('tsx/esm/api')).register();
