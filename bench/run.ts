// `npm run bench -- [area...]` runs every file of this folder that ends in .bench.ts, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';

const areas = readdirSync('bench').flatMap((name) => name.match(/^(.+)\.bench\.ts$/)?.[1] ?? []);
const asked = process.argv.slice(2);
const unknown = asked.find((area) => !areas.includes(area));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${areas.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}`);
for (const area of asked.length > 0 ? asked : areas) {
  const { status } = spawnSync(process.execPath, ['--import', 'tsx', '--expose-gc', `bench/${area}.bench.ts`], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
