// Builds dist/: the SIMD kernel from AssemblyScript, then the TypeScript. `--kernel` stops after the first.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';

const KERNELS = 'src/dsp/kernels';

const filesUnder = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .sort();

async function whenChanged(name, inputs, build) {
  const hash = createHash('sha256');
  for (const path of [...inputs, 'scripts/build.mjs']) hash.update(path).update(readFileSync(path));
  const digest = hash.digest('hex');
  const stamp = `dist/.${name}.sha256`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  console.error(`Building the ${name}`);
  rmSync(stamp, { force: true });
  await build();
  writeFileSync(stamp, digest);
}

/** Every file at the top of the folder adds its exports to the one module; subfolders hold what they share. */
async function buildKernel() {
  const { default: asc } = await import('assemblyscript/asc');
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const entries = readdirSync(KERNELS).filter((name) => name.endsWith('.ts'));
  // Warning 112 is about passing vectors to JavaScript, and is raised for the shared helpers, which never do.
  const flags =
    '--outFile kernel.wasm --enable simd --runtime stub --noAssert --use abort= --debug -O3 --disableWarning 112'.split(
      ' ',
    );
  let binary;
  const { error } = await asc.main([...entries.sort().map((name) => `${KERNELS}/${name}`), ...flags], {
    stderr: process.stderr,
    writeFile: (_name, contents) => {
      binary = contents;
    },
  });
  if (error) throw error;

  // Node 20 does not inline WebAssembly calls, and `@inline` is not TypeScript that Biome can read.
  const module = binaryen.readBinary(binary);
  const { Features } = binaryen;
  module.setFeatures(
    Features.SIMD128 |
      Features.BulkMemory |
      Features.BulkMemoryOpt |
      Features.SignExt |
      Features.NontrappingFPToInt |
      Features.MutableGlobals,
  );
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setDebugInfo(true);
  binaryen.setFlexibleInlineMaxSize(400);
  binaryen.setAllowInliningFunctionsWithLoops(true);
  module.optimize();
  writeFileSync('dist/kernel.wasm', module.emitBinary());
}

/** TypeBox is over 500 files, which take Node longer to load than a picture takes to send. The build imports one. */
async function bundleTypeBox() {
  const { build } = await import('esbuild');
  await build({
    stdin: { contents: "export { default } from 'typebox'; export { Check } from 'typebox/schema';", resolveDir: '.' },
    banner: { js: `/*\n${readFileSync('node_modules/typebox/license', 'utf8')}*/` },
    outfile: 'dist/typebox.js',
    bundle: true,
    minifyWhitespace: true,
    format: 'esm',
  });
  for (const path of filesUnder('dist').filter((name) => name.endsWith('.js'))) {
    const bundle = `${'../'.repeat(path.split(sep).length - 2)}typebox.js`;
    const code = readFileSync(path, 'utf8');
    if (code.includes("'typebox"))
      writeFileSync(path, code.replace(/ from 'typebox(\/schema)?'/g, ` from '${bundle}'`));
  }
}

async function buildProgram() {
  for (const name of readdirSync('dist')) {
    if (!name.includes('kernel.')) rmSync(join('dist', name), { recursive: true });
  }
  if (spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' }).status !== 0)
    process.exit(1);
  await bundleTypeBox();

  cpSync('src/web', 'dist/web', { recursive: true, filter: (path) => !path.endsWith('.ts') });
}

mkdirSync('dist', { recursive: true });
await whenChanged('kernel', filesUnder(KERNELS), buildKernel);
if (!process.argv.includes('--kernel'))
  await whenChanged('program', [...filesUnder('src'), 'tsconfig.json', 'package.json'], buildProgram);
