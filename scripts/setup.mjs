// Makes a fresh clone runnable: installs and builds, each only when its inputs have changed.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const manifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
const { dependencies, devDependencies } = manifest('.');
const isInstalled = ([name, version]) =>
  existsSync(`node_modules/${name}/package.json`) && manifest(`node_modules/${name}`).version === version;

// npm passes its own flags down, and `npm install -g` would turn this into a global install too.
if (!Object.entries({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  execSync('npm ci --include=dev --ignore-scripts --global=false --prefix=.', { stdio: ['ignore', 2, 2] });
}
const build = spawnSync(process.execPath, ['scripts/build.mjs', ...process.argv.slice(2)], { stdio: ['ignore', 2, 2] });
process.exitCode = build.status ?? 1;
