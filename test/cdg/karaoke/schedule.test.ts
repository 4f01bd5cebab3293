import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parityHolds } from '../../support/cdg.ts';
import { delaysMs, renderTrack, steadySong, watch } from '../../support/karaoke.ts';

async function sing(song, options = {}) {
  const { lyrics, starts } = steadySong(song);
  const track = await renderTrack(lyrics, options);
  const lines = watch(track.stream);
  const moves = lines.flatMap((line) => line.moves);
  return {
    ...track,
    lines,
    worstMs: Math.max(...delaysMs(lines, starts)),
    leastLead: Math.min(...lines.map(({ lead }) => lead)),
    outlined: lines.filter(({ isOutlined }) => isOutlined).length,
    stridePx: moves.reduce((sum, { left, right }) => sum + right - left, 0) / moves.length,
  };
}

describe('deadlines', () => {
  it.each(['roll', 'page'])('keeps a line a second whole, outlined and on time in %s', async (layout) => {
    const { lines, stream, worstMs, leastLead, outlined, warnings, lateMs } = await sing({}, { layout });
    expect([lines.length, outlined, warnings, lateMs]).toEqual([24, 24, [], 0]);
    expect(lines.every(({ isFullyWiped }) => isFullyWiped)).toBe(true);
    expect(lines.map(({ from }) => from)).toEqual(lines.map((_, line) => 10 + line));
    expect(worstMs).toBeLessThan(10);
    expect(leastLead).toBeGreaterThan(1);
    expect(parityHolds(stream)).toBe(true);
  });

  it('lands on the exact packet ten minutes in', async () => {
    const { stream } = await renderTrack('[10:00.01]late in the day');
    expect(watch(stream)[0].from * 300).toBeCloseTo(180_003);
  });

  it('gives up smoothness, then the outline, and only then time', async () => {
    const paces = [1, 7, 12.5, 20];
    const [slow, brisk, dense, hopeless] = await Promise.all(paces.map((wordsPerSecond) => sing({ wordsPerSecond })));
    expect(slow.stridePx).toBeLessThan(1.5);
    expect(brisk.stridePx).toBeGreaterThan(4);
    expect([brisk.outlined, brisk.codes]).toEqual([24, []]);

    expect(dense.warnings).toMatchObject([{ code: 'outline-dropped', count: 24 - dense.outlined }]);
    expect(dense.worstMs).toBeLessThan(60);
    expect(dense.lines.map(({ from }) => from)).toEqual(
      dense.lines.map((_, line) => expect.closeTo(10 + line * 0.4, 1)),
    );

    // The packets show how late each line began. Its later words may be a little later still.
    const seenMs = Math.max(...hopeless.lines.map(({ from }, line) => 1000 * (from - 10 - line * 0.25)));
    expect(hopeless.codes).toContain('late-line');
    expect(seenMs).toBeGreaterThan(1000);
    expect(hopeless.lateMs - seenMs).toBeGreaterThan(-1);
    expect(hopeless.lateMs - seenMs).toBeLessThan(200);
    expect(hopeless.lines.filter(({ isFullyWiped }) => isFullyWiped)).toHaveLength(24);
  });

  it('draws a line at 0:00 before wiping it, says so, and leaves the clock alone', async () => {
    const { stream, lateMs, warnings } = await renderTrack('[00:00.00]straight in\n[00:03.00]on time');
    const [first, second] = watch(stream);
    expect(lateMs).toBe(Math.round(first.from * 1000));
    expect(lateMs).toBeLessThan(250);
    expect([first.isOutlined, second.from]).toEqual([true, 3]);
    expect(warnings).toMatchObject([{ code: 'late-line', count: 1, first: 'line 1' }]);
  });

  it('shows and wipes every line of any song once, and never before its time', async () => {
    const cue = fc.record({
      start: fc.nat(1500),
      length: fc.nat(400),
      tag: fc.constantFrom('k', 'kf'),
      letters: fc.integer({ min: 1, max: 14 }),
    });
    const cues = fc.uniqueArray(cue, { minLength: 1, maxLength: 12, selector: ({ start }) => start });
    const property = fc.asyncProperty(cues, fc.constantFrom('roll', 'page'), async (song, layout) => {
      const events = song.map(
        ({ start, length, tag, letters }) =>
          `Dialogue: 0,0:00:${start / 100},0:01:00,,,0,0,0,,{\\${tag}${length}}${'Wig jump, Åsa!'.slice(0, letters)}`,
      );
      const lines = watch((await renderTrack(events.join('\n'), { layout })).stream);
      const starts = song.map(({ start }) => start / 100).sort((a, b) => a - b);
      expect(lines.map(({ isFullyWiped }) => isFullyWiped)).toEqual(starts.map(() => true));
      expect(lines.filter(({ from }, line) => from < starts[line] - 0.002)).toEqual([]);
    });
    await fc.assert(property, { seed: 11, numRuns: 25 });
  });
});

describe('wipes', () => {
  const subtitle = (text, to = '08') => `00:00:05,000 --> 00:00:${to},000\n${text}\n\n`;

  it('spreads over a line by width, a pixel at a time', async () => {
    const [{ moves, left, right }] = watch((await renderTrack(subtitle('an even sweep'))).stream);
    for (const move of moves)
      expect(Math.abs(move.at - 5 - (3 * (move.left - left)) / (right - left))).toBeLessThan(0.03);
    expect(moves.filter((move) => move.right - move.left > 1)).toEqual([]);
  });

  it.each(['שלום עולם', 'مرحبا بالعالم'])('goes from the right in %s', async (text) => {
    const [{ moves, left, right, isFullyWiped }] = watch((await renderTrack(subtitle(text))).stream);
    expect([moves[0].right, moves.at(-1).left, isFullyWiped]).toEqual([right, left, true]);
  });

  it('turns a \\k syllable at once, and sweeps a \\kf one', async () => {
    const lengthOf = async (tag) => {
      const [{ from, to }] = watch(
        (await renderTrack(`Dialogue: 0,0:00:05.00,0:00:09.00,,,0,0,0,,{\\${tag}200}long`)).stream,
      );
      return to - from;
    };
    expect(await lengthOf('k')).toBeLessThan(0.06);
    expect(await lengthOf('kf')).toBeGreaterThan(1.9);
  });

  it('runs overlapping lines together, and rolls past one that is held', async () => {
    const short = [6, 7, 8, 9, 10].map((second) => `00:00:${second},000 --> 00:00:${second},900\nword ${second}\n\n`);
    const { stream, warnings } = await renderTrack(subtitle('held for long', 14) + short.join(''));
    const lines = watch(stream);
    expect(lines.map(({ slot }) => slot)).toEqual([0, 1, 2, 3, 1, 2]);
    expect(lines.map(({ from }) => from)).toEqual([5, 6, 7, 8, 9, 10].map((second) => expect.closeTo(second, 1)));
    expect(warnings).toEqual([]);
  });
});
