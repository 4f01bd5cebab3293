import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { Warnings } from '../../../src/core/warnings.ts';
import { openTypesetter } from '../../../src/media/font/open.ts';

const MEGABYTE = 2 ** 20;

it("gives HarfBuzz's memory back as one uploaded font follows another", async () => {
  const instantiate = vi.spyOn(WebAssembly, 'instantiate');
  const font = Buffer.alloc(4 * MEGABYTE);
  readFileSync('node_modules/dejavu-fonts-ttf/ttf/DejaVuSerif.ttf').copy(font);
  for (let upload = 0; upload < 80; upload++) {
    font[font.length - 1] = upload;
    await openTypesetter(new Warnings(), font);
  }
  const { instance } = await instantiate.mock.results.at(-1).value;
  const memory = Object.values(instance.exports).find((entry) => entry instanceof WebAssembly.Memory);
  expect(memory.buffer.byteLength).toBeGreaterThan(font.length);
  expect(memory.buffer.byteLength).toBeLessThan(80 * MEGABYTE);
});
