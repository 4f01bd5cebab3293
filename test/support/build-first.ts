import { execFileSync } from 'node:child_process';

/** Workers and the command run from dist/, which must never lag behind the sources. */
export function setup() {
  execFileSync(process.execPath, ['scripts/setup.mjs'], { stdio: 'inherit' });
}
