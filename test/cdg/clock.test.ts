import { describe, expect, test, vi } from 'vitest';
import { inlineContext } from '../../src/core/context.ts';
import { lastPacket, parityHolds } from '../support/cdg.ts';
import { compileWith, paintPicture, play, tilesIn, waves } from '../support/scene.ts';

const LETTER = { op: 'text', text: 'A', color: 'gold' };
const BIG_RECT = { op: 'rect', height: 120, color: 'red' };
const { src: TALL } = await paintPicture(6, 9, waves);

test('an empty scene is the opening that all players need, and a last command, in whole sectors', async () => {
  const { stream, commands } = await play([]);
  expect(commands.map(({ instruction }) => instruction)).toEqual([1, 2, 30, 31]);
  expect(stream.length).toBe(8 * 24);
  expect([...stream.subarray(-24, -22)]).toEqual([9, 38]);
  expect(parityHolds(stream)).toBe(true);
});

test.each([1.11, 599.99, 600 + 1 / 300])('a step at %f s lands on its exact packet', async (at) => {
  const { commands, codes } = await play([{ ...LETTER, at }]);
  expect(commands.slice(4).map(({ position }) => position)).toEqual([Math.round(at * 300)]);
  expect(codes).toEqual([]);
});

test('a cycle gives way to a step that has a time', async () => {
  const cycle = { op: 'cycle', indices: [1, 9], everyMs: 100, at: 1 };
  const palette = ['black', 'red', ...Array(7).fill('gray'), 'blue'];
  for (const packet of [330, 331, 332]) {
    const { commands } = await play([cycle, { ...LETTER, at: packet / 300 }], { palette, duration: 1.15 });
    expect(tilesIn(commands).map(({ position }) => position)).toEqual([packet]);
    expect(commands.filter(({ position, instruction }) => position >= 330 && instruction >> 1 === 15)).toHaveLength(2);
  }
});

test('a repaint after a scroll is done before the time of the step that needs it', async () => {
  const { commands } = await play([BIG_RECT, { op: 'scroll', distance: 7 }, { ...LETTER, row: 15, at: 5 }]);
  expect(commands.filter(({ position }) => position >= 1500).map(({ position }) => position)).toEqual([1500]);
});

test('waits are exact, in seconds and in packets', async () => {
  const steps = [
    LETTER,
    { op: 'wait', seconds: 0.5 },
    { ...LETTER, col: 1 },
    { op: 'wait', packets: 7 },
    { ...LETTER, col: 2 },
  ];
  expect(tilesIn((await play(steps)).commands).map(({ position }) => position)).toEqual([4, 155, 163]);
});

test('a step that cannot be on time starts late, with a warning', async () => {
  const { warnings, commands } = await play([BIG_RECT, { ...LETTER, at: 1 }]);
  expect(warnings).toMatchObject([{ code: 'late-step', first: '/steps/1', count: 1 }]);
  expect(commands.at(-1).position).toBe(4 + 480);
});

test('the opening makes nothing late or too long', async () => {
  expect((await play([{ ...LETTER, at: 0 }])).codes).toEqual([]);
  const { stream, codes } = await play([{ op: 'wait', seconds: 2 }], { duration: 2 }, { maxSeconds: 2 });
  expect([stream.length, codes]).toEqual([2 * 7200, []]);
  const timed = await play([{ ...LETTER, at: 1 }], { duration: 2 }, { maxSeconds: 2 });
  expect(timed.stream.length).toBe(2 * 7200);
});

test('duration pads the end, and never cuts it', async () => {
  expect((await play([LETTER], { duration: 3 })).stream.length).toBe(3 * 7200);
  const { stream, warnings } = await play([BIG_RECT], { duration: 1 });
  expect(lastPacket(stream)).toBeGreaterThanOrEqual(484);
  expect(warnings).toMatchObject([{ code: 'past-duration', first: '/steps/0' }]);
});

test.each([
  ['a wait', [{ op: 'wait', seconds: 1e300 }], {}, '/steps/0'],
  ['a time', [LETTER, { ...LETTER, at: 11 }], {}, '/steps/1'],
  ['a cycle', [{ op: 'cycle', indices: [0, 1], seconds: 11 }], {}, '/steps/0'],
  ['a scroll', [{ op: 'scroll', distance: 1e9 }], {}, '/steps/0'],
  ['its duration', [], { duration: 11 }, '/duration'],
  ['drawing', Array.from({ length: 9 }, (_, at) => ({ ...BIG_RECT, color: at % 2 })), {}, '/steps/7'],
])('a scene made too long by %s is refused there', async (_, steps, fields, pointer) => {
  await expect(play(steps, fields, { maxSeconds: 10 })).rejects.toMatchObject({
    status: 413,
    code: 'too-long',
    errors: [{ pointer }],
  });
});

describe('before any step is compiled', () => {
  // Compiling this would be a 422.
  const REFUSED = { op: 'scroll', direction: 'left', distance: 0, smooth: true };
  const print = (text) => ({ op: 'print', text });
  const pan = (speed) => ({ op: 'pan', src: TALL, speed });

  test.each([
    ['printing', [print('word '.repeat(1000))], '/steps/1'],
    ['printing in pieces', Array(4).fill(print('\n'.repeat(1000))), '/steps/4'],
    ['a scroll with more moves than packets', [{ op: 'scroll', distance: 3001, speed: 3600 }], '/steps/1'],
    ['pans together', [pan(40), pan(40)], '/steps/2/src'],
  ])('a scene made too long by %s is refused', async (_, steps, pointer) => {
    await expect(play([REFUSED, ...steps], {}, { maxSeconds: 10 })).rejects.toMatchObject({
      code: 'too-long',
      errors: [{ pointer }],
    });
  });

  test('printing that changes nothing is not counted', async () => {
    const again = [{ op: 'cursor', row: 0, col: 0 }, print('x'.repeat(200))];
    expect((await play(Array(8).fill(again).flat(), {}, { maxSeconds: 1 })).codes).toEqual([]);
  });

  test('memory to code a pan is asked for before any is spent on scaling it', async () => {
    const context = inlineContext();
    const hold = vi.spyOn(context, 'hold');
    await expect(compileWith(context, { steps: [REFUSED, pan(40)] })).rejects.toMatchObject({ status: 422 });
    const subjects = hold.mock.calls.map(([, what]) => what).filter((what) => what.includes("scene's"));
    expect(subjects).toEqual(["Coding the scene's largest picture", "Scaling the scene's pictures"]);
  });
});

test('without limits, a scene still cannot outgrow memory', async () => {
  await expect(play([{ op: 'wait', seconds: 1e9 }])).rejects.toMatchObject({ status: 413 });
});
