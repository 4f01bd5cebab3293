// `slowcast sstv decode` keeps every picture of a recording, where the route answers with one.
import { existsSync, statSync } from 'node:fs';
import { format, parse } from 'node:path';
import type { Static } from 'typebox';
import { type PICTURE, sstvDecode } from '../operations/sstv/decode/decode.ts';
import { type Operation, readOutput, wholeOutput } from '../pipeline/operation.ts';
import { PIPE, writeOutput } from './files.ts';
import { say } from './report.ts';
import { type Job, runOperation } from './run-operation.ts';

type Described = Pick<Static<typeof PICTURE>, 'mode' | 'fskId' | 'snrDb'>;

/** A named output takes the first picture. All others get the next free number, so a second run keeps the first's. */
function pathFor(output: string | undefined, index: number): string {
  if (output && index === 0) return output;
  const { dir, name, ext } = parse(output ?? 'sstv.png');
  for (let number = index + 1; ; number++) {
    const path = format({ dir, name: `${name}-${number}`, ext });
    if (!existsSync(path)) return path;
  }
}

const saySaved = (path: string, { mode, fskId, snrDb }: Described): void =>
  say(`saved ${path}: ${mode}${fskId ? ` from ${fskId}` : ''}, SNR ${Math.round(snrDb)} dB`);

export async function savePicture(
  png: Uint8Array,
  about: Described,
  output: string | undefined,
  index: number,
): Promise<void> {
  const path = pathFor(output, index);
  await writeOutput(path, [png]);
  saySaved(path, about);
}

/** A pipe or a device takes one picture, and has no place beside it for more. */
export const takesOne = (output: string): boolean =>
  output === PIPE || (existsSync(output) && !statSync(output).isFile());

async function saveFirst(job: Job): Promise<void> {
  let count = 0;
  const render: Operation['render'] = async (request, context) => {
    const output = await job.target.render(request, context);
    count = Number(output.headers?.['X-Pictures']);
    return output;
  };
  await runOperation({ ...job, target: { ...job.target, render } });
  const remedy = job.options.strict
    ? 'Pick another with --index'
    : 'Name an output file to save them all, or pick one with --index';
  if (count > 1) say(`The recording holds ${count} pictures, and only the first was written. ${remedy}.`);
}

async function saveAll(job: Job): Promise<void> {
  let pictures: Static<typeof PICTURE>[] = [];
  const pngOf = (index: number): Buffer => Buffer.from(pictures[index].png, 'base64');
  const render: Operation['render'] = async (request, context) => {
    const all = await job.target.render({ ...request, options: { ...job.options, format: 'json' } }, context);
    ({ pictures } = JSON.parse(String(await readOutput(all))));
    return wholeOutput(pngOf(0), { contentType: 'image/png', extension: 'png' });
  };
  await runOperation({ ...job, target: { ...job.target, render } });
  if (pictures.length > 1) saySaved(job.outputPath, pictures[0]);
  for (let index = 1; index < pictures.length; index++)
    await savePicture(pngOf(index), pictures[index], job.outputPath, index);
}

/** Runs any job on input that is whole. */
export function runWhole(job: Job): Promise<void> {
  const { target, options, outputPath } = job;
  if (target !== sstvDecode || options.format === 'json' || options.index !== undefined) return runOperation(job);
  // With "strict", a later picture's fault would refuse the first.
  return options.strict || takesOne(outputPath) ? saveFirst(job) : saveAll(job);
}
