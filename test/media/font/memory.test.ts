import { expect, it } from 'vitest';
import { execute } from '../../support/processes.ts';

const MEGABYTE = 2 ** 20;

// In a process of its own, to catch HarfBuzz's memory as it is made.
const PROGRAM = `
  import { readFileSync } from 'node:fs';
  import { Warnings } from './dist/core/warnings.js';
  import { openTypesetter } from './dist/media/font/open.js';

  const { instantiate } = WebAssembly;
  let made;
  WebAssembly.instantiate = (...args) => (made = instantiate(...args));
  const font = Buffer.alloc(${4 * MEGABYTE});
  readFileSync('node_modules/dejavu-fonts-ttf/ttf/DejaVuSerif.ttf').copy(font);
  for (let upload = 0; upload < 80; upload++) {
    font[font.length - 1] = upload;
    await openTypesetter(new Warnings(), font);
  }
  const memory = Object.values((await made).instance.exports).find((entry) => entry instanceof WebAssembly.Memory);
  process.stdout.write(String(memory.buffer.byteLength));`;

it("gives HarfBuzz's memory back as one uploaded font follows another", async () => {
  const bytes = Number(String((await execute(process.execPath, ['--input-type=module', '-e', PROGRAM])).stdout));
  expect(bytes).toBeGreaterThan(4 * MEGABYTE);
  expect(bytes).toBeLessThan(80 * MEGABYTE);
});
