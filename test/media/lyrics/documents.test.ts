import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { read, refusal } from '../../support/lyrics.ts';

const ttml = (body, root = '', head = '') =>
  `<tt xmlns="http://www.w3.org/ns/ttml" ${root}><head>${head}</head><body>${body}</body></tt>`;

describe('TTML', () => {
  it.each([
    ['00:01:02.500', ''],
    ['1:02.5', ''],
    ['62.5', ''],
    ['62.5s', ''],
    ['62500ms', ''],
    ['00:01:02:12', 'ttp:frameRate="24"'],
    ['1500f', 'ttp:frameRate="24"'],
    ['625000000t', 'ttp:tickRate="10000000"'],
  ])('reads the time %s %s', (time, root) => {
    expect(read(ttml(`<p begin="${time}" dur="2s">a<br/>b</p>`, root))).toMatchObject({
      starts: ['<62500>a\nb'],
      ends: [[64_500]],
    });
  });

  it("counts times from the parent's, as the standard has it, or from the song's, as Apple does", () => {
    const words = (from) =>
      `<span begin="${from}s" end="${from + 1}s">a</span> <span begin="${from + 1}s" end="${from + 2}s">b</span>`;
    for (const body of [
      `<div begin="20s"><p begin="10s" end="12s">${words(0)}</p></div>`,
      `<div begin="30s" end="32s"><p begin="30s" end="32s">${words(30)}</p></div>`,
      `<div><p begin="29s" end="32s">${words(30)}</p></div>`,
      `<div><p>${words(30)}</p></div>`,
      '<div begin="30s"><p timeContainer="seq"><span dur="1s">a </span><span dur="1s">b</span></p></div>',
    ]) {
      expect(read(ttml(body))).toMatchObject({ starts: ['<30000>a<31000> b'], ends: [[31_000, 32_000]] });
    }
  });

  it('reads singers, backing vocals and the title, and leaves out translations and ruby', () => {
    const head =
      '<metadata><ttm:agent type="group" xml:id="v9"/><amll:meta key="musicName" value="T"/><amll:meta key="artists" value="A"/></metadata>';
    const body = `
      <p begin="5" end="7" ttm:agent="v1"><span begin="5" end="6">Hel</span><span begin="6" end="7">lo</span
        ><span ttm:role="x-bg"><span begin="4.5" end="7">(oh)</span></span><span ttm:role="x-translation">Hallo</span></p>
      <p begin="8" end="9" ttm:agent="v2"><span tts:ruby="base">月</span><span tts:ruby="text">つき</span> &amp;&nbsp;<![CDATA[<3]]></p>
      <p begin="10" end="11" ttm:agent="v9">
        all of
        us
      </p>
      <p>no time</p>`;
    expect(read(ttml(body, 'xmlns:itunes="x"', head))).toMatchObject({
      title: 'T',
      artist: 'A',
      starts: ['<4500>(oh)', '<5000>Hel<6000>lo', '<8000>月 &\u00a0<3', '<10000>all of us'],
      singers: [0, 0, 1, 2],
      codes: ['skipped-translation', 'untimed-line'],
    });
  });

  it('believes a declared encoding', () => {
    const file = `<?xml version="1.0" encoding="ISO-8859-2"?>${ttml('<p begin="1s">č</p>')}`;
    expect(read(iconv.encode(file, 'latin2'))).toMatchObject({ starts: ['<1000>č'], codes: [] });
  });

  it.each([
    [422, 'entities', `<!DOCTYPE tt [<!ENTITY a "la la">]>${ttml('<p begin="1s">&a;</p>')}`],
    [422, 'entities', `<!DOCTYPE tt [<!ENTITY a SYSTEM "words.txt">]>${ttml('<p begin="1s">&a;</p>')}`],
    [413, 'nested', ttml('<div>'.repeat(100_000))],
    [413, 'elements', ttml('<p/>'.repeat(200_001))],
    [422, 'Line 2', ttml('\n<p begin="soon">a</p>')],
    [422, 'Line 2', ttml('\n<p begin="1s">R & B</p>\n<p begin="2s">x;</p>')],
    [422, 'Line 3', ttml('\n<p begin="1s">\n<span>a</p>')],
    [415, 'TTML', ttml('<p>no times</p>')],
  ])('is refused with a %i that says "%s"', (status, words, file) => {
    expect(() => read(file)).toThrow(refusal(status, words));
  });
});

describe("Whisper's JSON", () => {
  const LINES = [
    [
      ['Hello,', 1, 1.5],
      ['you', 1.5, 2],
    ],
    [
      ['"go', 4, 4.5],
      ['on"', 4.5, 5],
    ],
  ];
  const segments = (wordOf) =>
    LINES.map((words) => ({
      start: words[0][1],
      end: words[1][2],
      text: ` ${words.map(([word]) => word).join(' ')}`,
      ...(wordOf && { words: words.map(wordOf) }),
    }));
  const timed = ([word, start, end]) => ({ word, start, end });
  const offsets = (from, to) => ({ from: from * 1000, to: to * 1000 });

  it.each([
    ['OpenAI', { segments: segments(([word, start, end]) => ({ word: ` ${word}`, start, end })) }],
    ['WhisperX', { segments: segments(timed) }],
    ['whisper-timestamped', { segments: segments(([text, start, end]) => ({ text, start, end })) }],
    ['a bare list', segments(timed)],
    [
      'the API',
      {
        segments: segments(),
        words: LINES.flat().map(([word, ...times]) => timed([word.replace(/\W/g, ''), ...times])),
      },
    ],
    ['the API, words only', { words: LINES.flat().map(timed) }],
    [
      'Transformers, words only',
      { chunks: LINES.flat().map(([word, ...timestamp]) => ({ text: ` ${word}`, timestamp })) },
    ],
    [
      'whisper.cpp',
      {
        transcription: segments(timed).map(({ start, end, text, words }) => ({
          offsets: offsets(start, end),
          text,
          tokens: [{ word: '[_BEG_]', start, end }, ...words].map((token) => ({
            text: ` ${token.word}`,
            offsets: offsets(token.start, token.end),
          })),
        })),
      },
    ],
  ])('is read by word from %s', (_, json) => {
    expect(read(JSON.stringify(json))).toMatchObject({
      starts: ['<1000>Hello,<1500> you', '<4000>"go<4500> on"'],
      ends: [
        [1500, 2000],
        [4500, 5000],
      ],
      codes: [],
    });
  });

  it('is read by line, with its speakers', () => {
    const json = {
      segments: segments().map((segment, index) => ({ ...segment, tokens: [1, 2], speaker: `S${index}` })),
    };
    expect(read(JSON.stringify(json))).toMatchObject({
      starts: ['<1000>Hello, you', '<4000>"go on"'],
      ends: [[2000], [5000]],
      singers: [0, 1],
    });
  });

  it('sings a word that has no time after the one before, and adds no spaces to Japanese', () => {
    const words = [timed(['月', 1, 2]), { word: '9' }, timed(['つ', 3, 4])];
    expect(read(JSON.stringify({ segments: [{ start: 1, end: 4, text: '月9つ', words }] })).starts).toEqual([
      '<1000>月<2000>9<3000>つ',
    ]);
  });

  it.each([
    [422, 'Line 3', '{"segments": [\n{"start": 1, "text": "a b"},\n{"start": "soon", "text": "c d"}]}'],
    [422, 'line 2', '{"segments": [\n{"start": 1 "text": "a"}]}'],
    [422, 'no words', '{"text": "", "segments": []}'],
    [413, 'nested', `{"segments": ${'['.repeat(99)}`],
    [413, 'objects', `{"segments": [${'{},'.repeat(200_000)}{}]}`],
  ])('is refused with a %i that says "%s"', (status, words, file) => {
    expect(() => read(file)).toThrow(refusal(status, words));
  });

  it("is not NetEase's LRC, which opens with credits in JSON", () => {
    expect(read('{"t":0,"c":[{"tx":"作词: "}]}\n[00:05.00]a').starts).toEqual(['<5000>a']);
  });
});
