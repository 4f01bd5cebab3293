import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { cdgraphicsFrames, expectSameFrames, ourFrames, spreadOver } from '../../support/cdg.ts';
import { renderTrack, steadySong, watch } from '../../support/karaoke.ts';

const EXAMPLE = readFileSync('examples/karaoke/daisy-bell.lrc');
const [WHITE, RED, BLACK, NAVY, GREEN] = ['ffffff', 'ff0000', '000000', '000044', '00aa00'];
const COVER = await sharp({ create: { width: 300, height: 300, channels: 3, background: `#${GREEN}` } })
  .png()
  .toBuffer();

/** How many pixels of each colour some lines of the window have at a second. */
function colorsAt(stream, second, top = 0, bottom = 192) {
  const [frame] = ourFrames(stream, [Math.round(second * 300)]);
  const counts = {};
  for (const color of frame.toString('hex', top * 288 * 3, bottom * 288 * 3).match(/.{6}/g))
    counts[color] = (counts[color] ?? 0) + 1;
  return counts;
}
const paletteAt = (...where) => Object.keys(colorsAt(...where)).sort();

describe('layout', () => {
  it.each([
    ['words', 'Should auld acquaintance be forgot and never brought to mind, my dear'],
    ['a line with no spaces', 'W'.repeat(40)],
    ['Japanese', 'あいうえおかきくけこ'.repeat(6)],
  ])('wraps %s by width, and centres it', async (_, text) => {
    const lines = watch((await renderTrack(`[00:05.00]${text}`)).stream);
    expect(lines).toHaveLength(3);
    for (const [index, { left, right, from }] of lines.entries()) {
      expect(left).toBeGreaterThanOrEqual(4);
      expect(Math.abs(left + right - 288)).toBeLessThanOrEqual(1);
      expect(from).toBeGreaterThanOrEqual(lines[index - 1]?.to ?? 5);
    }
  });

  it('replaces a sung line at once in roll, and keeps it until the page turns in page', async () => {
    const { lyrics } = steadySong({ lines: 8, wordsPerSecond: 1 });
    const topLineAt = async (layout, second) =>
      paletteAt((await renderTrack(lyrics, { layout })).stream, second, 24, 60);
    expect(await topLineAt('roll', 18)).toContain(WHITE);
    expect(await topLineAt('page', 24)).not.toContain(WHITE);
    expect(await topLineAt('page', 28)).toContain(WHITE);
  });

  it('keeps a sung line through a short rest, and leaves none below the last of a verse', async () => {
    const cues = [5, 10, 12, 14, 16].map(
      (second) => `00:00:${second},000 --> 00:00:${second + 1},500\nline ${second}\n\n`,
    );
    const { stream } = await renderTrack(cues.join(''));
    expect(paletteAt(stream, 9.9, 24, 60)).toContain(RED);
    expect(paletteAt(stream, 17.5, 60)).toEqual([NAVY]);
  });

  it('shows as many lines as asked for, and refuses more than fit', async () => {
    const { lyrics } = steadySong({ lines: 9, wordsPerSecond: 2 });
    const { stream } = await renderTrack(lyrics, { lines: 8, countdown: false });
    expect(watch(stream, { top: 0, pitch: 24 }).map(({ slot }) => slot)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 0]);
    await expect(renderTrack(lyrics, { lines: 9 })).rejects.toThrow('holds 8 lines');
    expect((await renderTrack('[00:05.00]big', { size: 48 })).warnings).toEqual([]);
  });

  it('gives each singer two colours', async () => {
    const options = { color2: '#0ff', sungColor2: '#00f', color3: '#ff0', sungColor3: '#f0f', outline: 'none' };
    const { stream } = await renderTrack('[00:03.00]M: one\n[00:04.00]F: two\n[00:05.00]D: all', options);
    expect(paletteAt(stream, 2.9)).toEqual([NAVY, '00ffff', 'ffff00', WHITE]);
    expect(paletteAt(stream, 7)).toEqual([NAVY, '0000ff', RED, 'ff00ff']);
  });

  it('empties the screen in a pause, and counts down to the next line', async () => {
    const lyrics = '[00:02.00]before\n[00:30.00]after\n[00:32.00]and on';
    const { stream } = await renderTrack(lyrics, { breakText: 'none' });
    const dots = [26.5, 27.5, 28.5, 29.5, 30, 31.5].map((second) => colorsAt(stream, second, 0, 24)[WHITE] ?? 0);
    expect(paletteAt(stream, 15)).toEqual([NAVY]);
    expect(dots.map((pixels) => pixels / dots[3])).toEqual([4, 3, 2, 1, 0, 0]);
    expect(paletteAt((await renderTrack(lyrics, { countdown: false })).stream, 27.5, 0, 24)).toEqual([NAVY]);
  });

  it('shows a text and the time that is left in a long break', async () => {
    const lyrics = '[00:02.00]before\n[00:04.00]\n[01:10.00]after\n[01:12.00]\n[01:24.00]soon after';
    const { stream, codes } = await renderTrack(lyrics, { breakText: 'Solo' });
    const shown = (second, top, bottom) =>
      ourFrames(stream, [second * 300])[0].toString('hex', top * 864, bottom * 864);
    expect([paletteAt(stream, 6, 0, 120), paletteAt(stream, 6, 120, 144), codes]).toEqual([
      [BLACK, NAVY, WHITE],
      [BLACK, NAVY, WHITE],
      [],
    ]);
    expect(new Set([6.5, 30.5, 63.5].map((second) => shown(second, 0, 120))).size).toBe(1);
    expect(new Set([30.3, 30.9, 31.3].map((second) => shown(second, 120, 144))).size).toBe(2);
    // The same clock, 39 seconds before the end of another break.
    const later = await renderTrack('[00:02.00]x\n[00:04.00]\n[00:50.00]y');
    expect(ourFrames(later.stream, [11.5 * 300])[0].toString('hex', 120 * 864, 144 * 864)).toBe(shown(31.5, 120, 144));
    expect(paletteAt(stream, 76)).toEqual([NAVY]);
    expectSameFrames(cdgraphicsFrames, stream, spreadOver(stream, 30));
  });

  it.each([{}, { layout: 'page' }, { lines: 1 }, { lines: 2 }])(
    'keeps a line that may still be sung, with %j',
    async (options) => {
      const verse = [6, 8, 10, 12].map((second) => `[00:${second}.00]the quick line of ${second}\n`).join('');
      const { stream, codes } = await renderTrack(
        `${verse}[00:14.00]F: oh my love\n[00:25.00]M: and on\n[00:27.00]we go`,
        { ...options, sungColor2: '#f0f' },
      );
      const sung = [17, 19, 21, 22.3].map((second) => colorsAt(stream, second).ff00ff);
      expect([sung[0] > 0, new Set(sung).size]).toEqual([true, 1]);
      if (options.lines !== 1) expect(codes).toEqual([]);
      expect(colorsAt(stream, 21.9, 0, 96)[WHITE]).toBeGreaterThan(0);
    },
  );

  it('lets wrapped lines that are sung together take turns, line after line', async () => {
    const pairs = [
      ['The little paper boats are sailing home tonight', 'Los barquitos de papel vuelven ya a su casa'],
      ['Oh, incomprehensibilities of the sea and of me', 'Y las olas del mar que no paran de cantarme'],
    ];
    const lyrics = [0, 1, 1, 0].map((pair, at) =>
      pairs[pair].map((text, singer) => `[00:${10 + 6 * at}.00]${'MF'[singer]}: ${text}\n`).join(''),
    );
    const { stream, codes } = await renderTrack(lyrics.join(''), {
      color2: '#0a0',
      sungColor2: '#0a0',
      sungColor: '#fff',
    });
    for (const second of [9.8, 15.8, 21.8, 27.8]) {
      const singers = [24, 60, 96, 132].map((top) => paletteAt(stream, second, top, top + 36).includes(GREEN));
      expect(singers).toEqual([false, true, false, true]);
    }
    expect(codes).toEqual([]);
  });

  it('gives a song that starts at once its title and a count-in, with leadMs', async () => {
    const { stream, codes, lateMs } = await renderTrack('[00:00.00]at once', { leadMs: 5000, title: 'Now' });
    expect([watch(stream).at(-1).from, codes, lateMs]).toEqual([5, [], 0]);
    expect(colorsAt(stream, 2, 72, 120)[WHITE]).toBeGreaterThan(0);
    expect(colorsAt(stream, 3.9, 0, 24)[WHITE]).toBe(2 * colorsAt(stream, 4.5, 0, 24)[WHITE]);
  });

  it('warns of marks that reach into the next line', async () => {
    expect((await renderTrack('[00:05.00]Ẫ Ệ gj', { lines: 8, size: 19 })).codes).toEqual(['text-clipped']);
    expect((await renderTrack('[00:05.00]Ẫ Ệ gj', { size: 19 })).codes).toEqual([]);
  });
});

describe('the title card', () => {
  it('shows the cover above the credits, and is gone before the lyrics', async () => {
    const { stream, warnings } = await renderTrack(EXAMPLE, {}, { cover: COVER });
    expect(colorsAt(stream, 4)[GREEN]).toBe(120 * 120);
    expect(paletteAt(stream, 4, 132)).toEqual([BLACK, NAVY, WHITE]);
    expect(paletteAt(stream, 9)).not.toContain(GREEN);
    expect(warnings).toEqual([]);
  });

  it("prefers the options to the file's tags, and draws markup as text", async () => {
    const inkOf = async (options) => colorsAt((await renderTrack('[ti:Song]\n[00:10.00]la', options)).stream, 3)[WHITE];
    expect(await inkOf({})).toBe(await inkOf({ title: 'Song' }));
    expect(await inkOf({ title: '<b>Song</b>' })).toBeGreaterThan(1.5 * (await inkOf({})));
  });

  it('says what a short intro or a long title costs', async () => {
    expect((await renderTrack('[00:02.00]la', { title: 'Song' })).codes).toEqual(['short-intro']);
    expect((await renderTrack('[ti:Song]\n[00:02.00]la')).codes).toEqual([]);
    const coverless = await renderTrack('[00:02.80]la', { title: 'Song' }, { cover: COVER });
    expect(coverless.warnings[0].detail).toContain('the cover');
    expect(paletteAt(coverless.stream, 1)).toEqual([BLACK, NAVY, WHITE]);
    expect((await renderTrack('[00:20.00]la', { title: 'W'.repeat(200) }, { cover: COVER })).codes).toEqual([
      'text-clipped',
    ]);
  });
});

describe('in cdgraphics', () => {
  it.each(['roll', 'page'])('the example in %s looks as in our player', async (layout) => {
    const { stream, warnings } = await renderTrack(EXAMPLE, { layout }, { cover: COVER });
    expect(warnings).toEqual([]);
    expectSameFrames(cdgraphicsFrames, stream, spreadOver(stream, 30));
  });

  it.each([
    ['a transparent background', { background: 'transparent' }, {}],
    ['a keyed background in the colour of the outline', { background: '#000' }, { forceKey: true }],
  ])('%s is clear, and the text is solid', async (_, options, player) => {
    const { stream } = await renderTrack(EXAMPLE, options);
    const counts = colorsAt((await renderTrack(EXAMPLE)).stream, 13);
    const [frame] = cdgraphicsFrames(stream, [13 * 300], { channels: 4, ...player });
    expect(frame.filter((alpha, byte) => byte % 4 === 3 && alpha === 0)).toHaveLength(counts[NAVY]);
  });
});
