import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cdgraphicsFrames, expectSameFrames, parityHolds, spreadOver } from '../support/cdg.ts';
import { anyScene, EXAMPLE_SCENES, momentsOf, play } from '../support/scene.ts';

/** Insists on the rules of docs/cdg/players.md that cdgraphics cannot judge. */
function expectSafe(commands) {
  let offset = 0;
  const faults = commands.filter(({ instruction, data }, at) => {
    if (instruction === 1) return offset > 0 || ![1, 2].includes(commands[at + 1].instruction);
    if (instruction === 20) return offset > 0 || data[1] !== 0 || data[2] !== 32;
    if (instruction !== 24) return [2, 6, 38].includes(instruction) && offset > 0;
    const before = offset;
    offset = data[2] & 15;
    return data[1] > 0 ? (data[1] & 15) + data[2] + before > 0 : data[2] === before;
  });
  expect(faults).toEqual([]);
}

test.each(EXAMPLE_SCENES)('$name compiles without a warning, and cdgraphics shows what we show', async ({ scene }) => {
  const { stream, commands, warnings } = await play(scene.steps, scene);
  expect(warnings).toEqual([]);
  expect(parityHolds(stream)).toBe(true);
  expectSafe(commands);
  expectSameFrames(cdgraphicsFrames, stream, momentsOf(stream, 2));
});

test.each([
  ['any', 8],
  ['standard', 4],
])('cdgraphics shows what we show of random scenes for %s players', async (players, numRuns) => {
  const agrees = async (scene) => {
    const { stream, commands } = await play(scene.steps, scene);
    if (players === 'any') expectSafe(commands);
    expectSameFrames(cdgraphicsFrames, stream, momentsOf(stream, 2));
  };
  await fc.assert(fc.asyncProperty(anyScene(players), agrees), { seed: 5, numRuns });
});

test('a stored scene with every op still shows what it showed', async () => {
  const scene = JSON.parse(readFileSync('test/cdg/fixtures/every-op.json', 'utf8'));
  const stored = gunzipSync(readFileSync('test/cdg/fixtures/every-op.cdg.gz'));
  const { stream, at } = await play(scene.steps, scene);
  expect(stream.length).toBe(stored.length);
  const moments = spreadOver(stored, 8);
  expect(cdgraphicsFrames(stored, moments).map((frame, number) => frame.equals(at(moments[number]).rgb))).not.toContain(
    false,
  );
});
