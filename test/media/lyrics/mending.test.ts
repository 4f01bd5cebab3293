import { describe, expect, it } from 'vitest';
import { ASS_HEAD, event, read } from '../../support/lyrics.ts';

const clock = (seconds) =>
  `${String(Math.floor(seconds / 60)).padStart(2, '0')}:${(seconds % 60).toFixed(2).padStart(5, '0')}`;
const lrc = (...lines) => lines.map(([seconds, text]) => `[${clock(seconds)}]${text}\n`).join('');

describe('a word stamp before its own line', () => {
  it.each([
    [
      "ESLyric's zeros",
      '[00:20.00]a[00:20.50] [00:00.000]b[00:21.00] [00:00.000]c[00:22.00]',
      '<20000>a<20500> b<21000> c',
    ],
    ['a zero for the first word', '[00:20.00]<00:00.00>a <00:20.50>b', '<20000>a<20500> b'],
    ['the same in square brackets', '[00:20.00][00:00.00]a [00:20.50]b[00:21.00]', '<20000>a<20500> b'],
    ['a zero for the line as well', '[00:00.00]<00:00.00>a <00:20.50>b <00:21.00>c', '<20500>a<20500> b<21000> c'],
    ['a zero for the end', '[00:20.00]<00:20.00>a <00:20.50>b<00:00.00>', '<20000>a<20500> b'],
    ['zeros for all', '[00:20.00]<00:00.00>a <00:00.00>b', '<20000>a b'],
    ['a stale time', '[00:20.00]<00:20.00>a <00:07.00>b <00:21.00>c', '<20000>a b<21000> c'],
    ['times from the start of the line', '[00:20.00]<00:00.00>a <00:00.50>b', '<20000>a<20500> b'],
    ['WebVTT', 'WEBVTT\n\n00:20.000 --> 00:22.000\na <00:00.000>b <00:21.000>c', '<20000>a b<21000> c'],
    ['ASS', ASS_HEAD + event('{\\kf50}a {\\kt-300\\kf50}b', '0:00:05.00'), '<5000>a<5500> b'],
    ['MidiCo', '[00:20.000]1:/a \n[00:00.000]1:b \n[00:21.000]1:c', '<20000>a b<21000> c'],
  ])('does not move the line: %s', (_, file, line) => {
    expect(read(file).starts).toEqual([line]);
  });

  it('is warned of only where a time is guessed', () => {
    expect(read('[00:20.00]a[00:20.50] [00:00.000]b[00:21.00]').codes).toEqual([]);
    expect(read('[00:20.00]<00:20.00>a <00:00.00>b').codes).toEqual(['untimed-word']);
  });
});

describe('slow lines', () => {
  const verse = [10, 12, 14, 16, 18, 20].map((second) => [second, `the quick line of ${second}`]);

  it('are wiped for as long as they last, up to the last before a solo', () => {
    const { ends } = read(lrc(...verse, [22, 'oh my love'], [33, 'stay with me'], [43, 'until dawn'], [100, 'and on']));
    expect(ends.slice(6, 9)).toEqual([[32_600], [42_600], [52_600]]);
  });

  it('stay on the screen where one stands alone, and so may be a pause', () => {
    const { lines, ends } = read(lrc(...verse, [22, 'oh my love'], [33, 'a quick line'], [35, 'and then'], [90, 'x']));
    expect(ends[6][0]).toBeLessThan(25_000);
    expect([6, 7, 8].map((index) => lines[index].heldUntilMs)).toEqual([33_000, undefined, 47_000]);
  });
});

describe('MidiCo', () => {
  it("joins syllables into each singer's lines, with or without its tag", () => {
    const rows = lrc([1, '1:/Hel'], [1.2, '2:/oh '], [1.5, '1:lo '], [2, '1:you'], [2.2, '2:yes'], [4, '3:/all']);
    for (const file of [rows, `[re:MidiCo]\n${rows}`]) {
      expect(read(file)).toMatchObject({
        starts: ['<1000>Hel<1500>lo<2000> you', '<1200>oh<2200> yes', '<4000>all'],
        singers: [0, 1, 2],
      });
    }
  });

  it('parts words whose spaces an editor has trimmed, but not Chinese', () => {
    expect(read(lrc([1, '1:/a'], [2, '1:b'], [3, '1:/月'], [4, '1:光'])).starts).toEqual([
      '<1000>a<2000> b',
      '<3000>月<4000>光',
    ]);
  });

  it('leaves plain LRC that has numbers alone', () => {
    expect(read(lrc([5, '1: the first'], [9, '2:30 at night'])).starts).toEqual([
      '<5000>1: the first',
      '<9000>2:30 at night',
    ]);
  });
});

describe('subtitles that repeat a line with one word after another marked', () => {
  const WORDS = ['One', 'more,', 'now'];
  const each =
    (mark, plain = (word) => word) =>
    (current) =>
      WORDS.map((word, index) => (index === current ? mark(word) : plain(word))).join(' ');
  const FORMATS = {
    srt: (cues) => cues.map(([from, to, text]) => `00:${clock(from)} --> 00:${clock(to)}\n${text}\n\n`).join(''),
    ass: (cues) =>
      ASS_HEAD +
      cues.map(([from, to, text]) => `Dialogue: 0,0:${clock(from)},0:${clock(to)},A,,0,0,0,,${text}\n`).join(''),
    ttml: (cues) =>
      `<tt><body>${cues.map(([from, to, text]) => `<p begin="${from}s" end="${to}s">${text}</p>`).join('')}</body></tt>`,
    lrc: (cues) => lrc(...cues.map(([from, , text]) => [from, text])),
  };
  const MARKS = [
    ['srt', 'bold', each((word) => `<b>${word}</b>`)],
    ['srt', 'a class', each((word) => `<c.now>${word}</c>`)],
    [
      'srt',
      'a colour inside another',
      (at) => `<font color="white">${each((word) => `<font color="red">${word}</font>`)(at)}</font>`,
    ],
    [
      'srt',
      'a colour for every word',
      each(
        (word) => `<font color="red">${word}</font>`,
        (word) => `<font color="gray">${word}</font>`,
      ),
    ],
    ['srt', 'all words so far', (at) => `<i>${WORDS.slice(0, at + 1).join(' ')}</i> ${WORDS.slice(at + 1).join(' ')}`],
    ['srt', 'overrides', each((word) => `{\\b1}${word}{\\b0}`)],
    ['srt', 'asterisks', each((word) => `**${word}**`)],
    ['srt', 'brackets', each((word) => `[${word}]`)],
    ['srt', 'capitals', each((word) => word.toUpperCase())],
    ['ass', 'a reset', each((word) => `{\\1c&H00FF00&}${word}{\\r}`)],
    ['ass', 'a bare colour tag', each((word) => `{\\c&H00FF00&}${word}{\\c}`)],
    ['ass', 'the colour set back', each((word) => `{\\c&H00FF00&\\fscx110}${word}{\\c&HFFFFFF&\\fscx100}`)],
    ['ass', 'underlining', each((word) => `{\\u1}${word}{\\u0}`)],
    ['ttml', 'a colour', each((word) => `<span tts:color="red">${word}</span>`)],
    ['lrc', 'bold', each((word) => `<b>${word}</b>`)],
  ];

  it.each(MARKS)('%s, by %s, is one line each time that it is sung', (format, _, marked) => {
    const cues = [5, 6, 7, 8, 9, 10].map((second, index) => [second, second + 1, marked(index % 3)]);
    expect(read(FORMATS[format](cues)).starts).toEqual([
      '<5000>One<6000> more,<7000> now',
      '<8000>One<9000> more,<10000> now',
    ]);
  });

  it.each(MARKS.slice(0, -1))('%s, by %s, may stand unmarked before and between the words', (format, _, marked) => {
    const cues = [-1, 0, -1, 1, 2].map((at, index) => [4 + index, 5 + index, at < 0 ? WORDS.join(' ') : marked(at)]);
    expect(read(FORMATS[format](cues))).toMatchObject({
      starts: ['<5000>One<7000> more,<8000> now'],
      ends: [[6000, 8000, 9000]],
    });
  });

  it('may have no spaces', () => {
    const cues = ['<u>月</u>の光', '月<u>の</u>光', '月の<u>光</u>'].map((text, index) => [5 + index, 6 + index, text]);
    expect(read(FORMATS.srt(cues)).starts).toEqual(['<5000>月<6000>の<7000>光']);
  });

  it.each([
    ['hey you', '<i>hey you</i>', 'HEY YOU'],
    ['hey <i>you</i>', 'hey <i>you</i>', 'hey <i>you</i>'],
    ['hey you', '(hey you)', 'hey you!'],
    ['月の光よ', '<i>月の光よ</i>', '月の光よ'],
  ])('are not lines that are really sung again: %s, %s, %s', (...texts) => {
    expect(read(FORMATS.srt(texts.map((text, index) => [5 + index, 6 + index, text]))).starts).toHaveLength(3);
  });
});

describe('credits at the start', () => {
  it.each([
    ['Chinese, hundredths apart', 0.03, ['月光 - 某人', '词：某人', '曲：某人', '编曲：别人']],
    ['Korean, at one time', 0, ['작사 : 누군가', '작곡 : 누군가']],
    ['Russian, a second apart', 1, ['Слова: Кто-то', 'Музыка: Кто-то', 'Запись: Кто-то']],
    ['without labels', 0.1, ['Words by Somebody', 'Music by Another', 'Mixed by A Third', 'Made in a shed']],
    ['without labels, at one time', 0, ['Words by Somebody', 'Music by Another', 'Mixed by A Third', 'Made in a shed']],
  ])('are left out, with a warning: %s', (_, step, credits) => {
    const song = read(
      lrc(...credits.map((text, index) => [index * step, text]), [2.8, 'the first line'], [5, 'the second']),
    );
    expect(song.starts).toEqual(['<2800>the first line', '<5000>the second']);
    expect(song.warnings).toMatchObject([{ code: 'skipped-credits', count: credits.length }]);
  });

  it.each([
    [
      'quick words',
      [
        [0, 'one'],
        [0.4, 'two'],
        [0.8, 'three'],
        [1.2, 'four'],
        [1.6, 'go'],
      ],
    ],
    [
      'a reading and a translation',
      [
        [0, '月の光'],
        [0.01, 'tsuki no hikari'],
        [0.02, 'the light of the moon'],
        [4, 'x'],
      ],
    ],
    [
      'named singers',
      [
        [0, 'Ann: here we go now'],
        [2, 'Bo: here we go again'],
        [4, 'Ann: and on'],
      ],
    ],
  ])('are not a song that starts at once with %s', (_, lines) => {
    expect(read(lrc(...lines)).starts).toHaveLength(lines.length);
  });
});
