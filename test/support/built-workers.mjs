// The pool's threads inherit this preload. Node 20 cannot read the sources, so they run the built files in their place.
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

if (!isMainThread) register('./source-to-built.mjs', import.meta.url);
