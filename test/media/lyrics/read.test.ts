import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { Problem } from '../../../src/core/problem.ts';
import { ASS_HEAD, event, read, refusal } from '../../support/lyrics.ts';

const SAMPLES = {
  lrc: '[ti:Café]\n[offset:-20]\n[00:01.50][00:09.00]Déjà vu\n[00:04.00]<00:04.00>one <00:04.50>two<00:05.00>\n',
  srt: '1\n00:00:01,500 --> 00:00:03,000\nDéjà <i>vu</i>\nagain\n\n2\n00:00:04,000 --> 00:00:05,000\none two\n',
  vtt: 'WEBVTT\n\n00:01.500 --> 00:03.000\n<v Ann>Déjà <00:02.000>vu\n\n00:04.000 --> 00:05.000\n<v Bo>one &amp; two\n',
  ass: ASS_HEAD + event('{\\kf50}Déjà {\\k30\\pos(1,2)}vu') + event('one two', '0:00:04.00'),
  midico: '[re:MidiCo]\n[00:01.500]1:/Dé\n[00:01.800]1:jà \n[00:02.000]1:vu\n[00:04.000]2:/one \n[00:04.500]2:two\n',
  ttml: '<?xml version="1.0"?>\n<tt><body>\n<p begin="1.5s" end="3s">Déjà vu</p>\n<p begin="00:04.0"><span begin="0s">one</span> <span begin="1s">two</span></p>\n</body></tt>\n',
  whisper:
    '{"segments": [\n{"start": 1.5, "end": 3, "text": " Déjà vu", "words": [{"word": "Déjà", "start": 1.5}, {"word": "vu", "start": 2}]}\n]}\n',
  ultrastar: '#TITLE:Café\n#BPM:300\n#GAP:1500\n: 0 4 0 Dé\n: 4 4 0 jà\n* 10 4 2  vu\n- 16\nF 50 4 0 one\nE\n',
};

describe('LRC', () => {
  it.each([
    ['[00:01.23]', 1230],
    ['[00:01.230]', 1230],
    ['[00:01.023]', 1023],
    ['[00:01.5]', 1500],
    ['[00:01]', 1000],
    ['[00:01:50]', 1500],
    ['[00:01,50]', 1500],
    ['[75:00.00]', 4_500_000],
    ['[1:02:03.40]', 3_723_400],
    ['  [ 0:01.00 ] ', 1000],
  ])('reads %s as %i ms', (stamp, ms) => {
    expect(read(`${stamp}la`).starts).toEqual([`<${ms}>la`]);
  });

  it('expands and sorts stacked stamps, and shows no tag or comment', () => {
    const song = read(
      '[ti:A [Live]][AR: B]\n[lang:en]\n# note\n[00:09.00][00:01.00]chorus\n[00:05.00]verse\n[length: 03:20]',
    );
    expect(song).toMatchObject({ title: 'A [Live]', artist: 'B', warnings: [] });
    expect(song.starts).toEqual(['<1000>chorus', '<5000>verse', '<9000>chorus']);
  });

  it.each([
    ['[offset: -3000]', 8000],
    ['[offset:+500]', 4500],
    ['[offset:]', 5000],
  ])('applies %s, wherever it stands', (tag, ms) => {
    expect(read(`[00:05.00]la\n${tag}`).starts).toEqual([`<${ms}>la`]);
  });

  it('reads word stamps in either bracket, and a closing one as the end', () => {
    for (const line of [
      '[00:01.00]<00:01.20>Hel<00:01.50>lo <00:02.00>you<00:02.80>',
      '[00:01.00][00:01.20]Hel[00:01.50]lo [00:02.00]you[00:02.80]',
    ]) {
      expect(read(line)).toMatchObject({ starts: ['<1200>Hel<1500>lo<2000> you'], ends: [[1500, 2000, 2800]] });
    }
  });

  it('moves word stamps along with each repeat', () => {
    expect(read('[00:20.00][00:01.00]<00:01.00>a <00:02.00>b').starts).toEqual([
      '<1000>a<2000> b',
      '<20000>a<21000> b',
    ]);
  });

  it('keeps the words in their order when their stamps are not', () => {
    expect(read('[00:01.00]<00:01.00>a <00:03.00>b <00:02.00>c').starts).toEqual(['<1000>a<2000> b<3000> c']);
  });

  it("holds a singer's mark until the next", () => {
    const song = read('[00:01.00]F: a\n[00:02.00]b\n[00:03.00]M:c\n[00:04.00]D: <00:04.00>d\nF: [00:05.00]e');
    expect(song).toMatchObject({
      singers: [1, 1, 0, 2, 1],
      starts: ['<1000>a', '<2000>b', '<3000>c', '<4000>d', '<5000>e'],
    });
  });

  it('reads a lyric on the line of a tag', () => {
    expect(read('[ti:Mr.X][00:01.00]la')).toMatchObject({ title: 'Mr.X', starts: ['<1000>la'] });
  });

  it('sings a translation with its original', () => {
    const { starts, ends } = read('[00:01.00]bonjour\n[00:01.00]good day\n[00:03.00]x');
    expect(starts.slice(0, 2)).toEqual(['<1000>bonjour', '<1000>good day']);
    expect(ends[0]).toEqual(ends[1]);
  });

  it('warns of lines that have no time, and keeps brackets that are words', () => {
    const song = read('[00:01.00][Chorus] I <3 you [x2]\n[2. Bridge]\nhum');
    expect(song.starts).toEqual(['<1000>[Chorus] I <3 you [x2]']);
    expect(song.warnings).toMatchObject([{ code: 'untimed-line', count: 2, first: 'line 2' }]);
  });
});

describe('ends that the file does not give', () => {
  const verse = '[00:10.00]the first line goes here\n[00:13.00]and the second one here\n';

  it('runs a line almost up to the next, but not across a pause', () => {
    const [[first], [second]] = read(`${verse}[00:50.00]after the solo`).ends;
    expect(first).toBe(12_700);
    expect(second).toBeGreaterThan(15_000);
    expect(second).toBeLessThan(17_000);
  });

  it('ends a line at an empty stamp, unless that only closes a long gap', () => {
    expect(read(`${verse}[00:19.00]\n[00:50.00]x`).ends[1]).toEqual([19_000]);
    expect(read(`${verse}[00:49.00]\n[00:50.00]x`).ends[1][0]).toBeLessThan(17_000);
  });

  it('does not stretch a last word across a pause', () => {
    expect(read('[00:01.00]<00:01.00>one <00:01.50>two\n[00:30.00]x').ends[0][1]).toBeLessThan(3000);
  });

  it('does not guess past the end of the music', () => {
    expect(read(verse, { durationMs: 14_000 }).ends[1]).toEqual([14_000]);
  });
});

describe('SRT and WebVTT', () => {
  it('reads SRT without numbers or blank lines, with dots, tags and overlaps', () => {
    const song = read(
      '00:00:01.000 --> 00:00:04.000\n{\\an8}<font color="red">a</font> <3\n0:00:03,5 --> 0:00:05,000 X1:4\n<b>b</b>\nc',
    );
    expect(song).toMatchObject({ starts: ['<1000>a <3', '<3500>b\nc'], ends: [[4000], [5000]] });
  });

  it('keeps a number that is sung', () => {
    expect(read('1\n00:00:01,000 --> 00:00:02,000\n1999\n\n2\n00:00:03,000 --> 00:00:04,000\n2').starts).toEqual([
      '<1000>1999',
      '<3000>2',
    ]);
  });

  it('reads voices, word times and references, and skips notes, styles and identifiers', () => {
    const song = read(
      'WEBVTT - x\n\nSTYLE\n::cue { color: red }\n\nfirst\n00:01.000 --> 00:03.000 align:start\n<v.loud Ann>a <00:02.000><c.x>&lt;b&gt;</c>\n\n' +
        'NOTE not\nsung\n\nsecond one\n00:04.000 --> 00:05.000\n<v Bo>c &#233;</v>\n<v Ann>d\n\n00:06.000 --> 00:07.000\n<v Both><ruby>e<rt>f</rt></ruby>',
    );
    expect(song.starts).toEqual(['<1000>a<2000> <b>', '<4000>c é', '<4000>d', '<6000>e']);
    expect(song.singers).toEqual([0, 1, 0, 2]);
  });

  it('shows each line of automatic captions once', () => {
    const cues = [
      ['01.000', '03.000', ' \none<00:02.000><c> two</c>'],
      ['03.000', '03.010', 'one two\n '],
      ['03.010', '05.000', 'one two\nthree<00:04.000><c> four</c>'],
      ['05.000', '05.010', 'three four\n '],
    ].map(([from, to, text]) => `00:${from} --> 00:${to}\n${text}\n`);
    expect(read(`WEBVTT\n\n${cues.join('\n')}`).starts).toEqual(['<1000>one<2000> two', '<3010>three<4000> four']);
  });

  it('keeps a line that is really sung twice', () => {
    expect(read('00:01.000 --> 00:02.000\nla\n\n00:02.000 --> 00:03.000\nla').starts).toHaveLength(2);
  });
});

describe('ASS', () => {
  it('adds up karaoke tags, with pauses, zero lengths, \\kt and breaks', () => {
    const song = read(
      ASS_HEAD + event('{\\k20}{\\kf50}Hel{\\b1}lo, {\\K0}you{\\k30} {\\ko10}a\\N{\\kt200\\k10}b{\\p1}m 0 0'),
    );
    expect(song).toMatchObject({ title: 'Café', ends: [[1700, 1700, 2100, 3100]] });
    expect(song.starts).toEqual(['<1200>Hello,<1700> you<2000> a<3000>\nb']);
    expect(song.lines[0].syllables.map(({ isSudden }) => isSudden)).toEqual([false, false, true, true]);
  });

  it('follows the Format line, and takes singers from names', () => {
    const song = read(
      '[Events]\nFormat: End, Actor, Start, Text\nDialogue: 0:00:03.00,Ann,0:00:01.00,a, b\nDialogue: 0:00:05.00,Bo,0:00:04.00,c',
    );
    expect(song).toMatchObject({ starts: ['<1000>a, b', '<4000>c'], ends: [[3000], [5000]], singers: [0, 1] });
  });

  it("takes a template's source lines rather than its effects, and no other comment", () => {
    const line = (kind, effect, text) => `${kind}: 0,0:00:01.00,0:00:03.00,Default,,0,0,0,${effect},${text}\n`;
    const events =
      line('Comment', 'template syl', '{\\an5}x') +
      line('Comment', 'karaoke', '{\\kf50}a{\\kf50}b') +
      line('Dialogue', 'fx', 'a');
    expect(read(ASS_HEAD + events).starts).toEqual(['<1000>a<1500>b']);
  });

  it('shows layers of one line once, and warns of a fourth singer', () => {
    const song = read(ASS_HEAD + ['A', 'A', 'B', 'C', 'D'].map((name) => event(name, '0:00:01.00', name)).join(''));
    expect(song).toMatchObject({ singers: [0, 1, 2, 0], warnings: [{ code: 'shared-color', first: 'line 9' }] });
  });
});

describe('UltraStar', () => {
  it.each(['392.08', '206,04'])('reads a BPM of %s', (bpm) => {
    const [{ startMs, endMs }] = read(`#BPM:${bpm}\n#GAP:1000,5\n: 100 10 0 la`).lines[0].syllables;
    const beatMs = 15_000 / Number(bpm.replace(',', '.'));
    expect(startMs).toBeCloseTo(1000.5 + 100 * beatMs);
    expect(endMs).toBeCloseTo(1000.5 + 110 * beatMs);
  });

  it('joins syllables, holds over a tilde, and stops at E', () => {
    const song = read('#BPM:150\n: 0 2 0 Hel\nR 2 2 0 lo\nG 5 2 -3 ~ \n* 8 2 0 you\n- 11 12\nF 20 1 0 x\nE\nanything');
    expect(song).toMatchObject({ starts: ['<0>Hel<200>lo<800> you', '<2000>x'], ends: [[200, 700, 1000], [2100]] });
  });

  it('counts relative beats anew for each player', () => {
    const song = read('#BPM:150\n#RELATIVE:yes\nP1\n: 0 2 0 a\n- 3 10\n: 1 2 0 b\nP 2\n: 5 2 0 c');
    expect(song).toMatchObject({ starts: ['<0>a', '<500>c', '<1100>b'], singers: [0, 1, 0] });
  });

  it('follows a change of tempo', () => {
    expect(read('#BPM:150\n: 0 2 0 a\nB 10 300\n: 20 2 0 b').starts).toEqual(['<0>a<1500>b']);
  });

  it('believes a declared code page only where the file is not UTF-8', () => {
    const file = '#ENCODING:CP1250\n#BPM:150\n: 0 2 0 Łódź';
    expect([read(iconv.encode(file, 'cp1250')).starts, read(file).starts]).toEqual([['<0>Łódź'], ['<0>Łódź']]);
  });
});

describe('offsets', () => {
  const lyrics = '[00:01.00]<00:01.00>gone<00:02.00>\n[00:03.00]<00:03.00>a <00:05.00>b<00:06.00>';

  it('moves words either way', () => {
    expect(read(lyrics, { offsetMs: 250 }).starts).toEqual(['<1250>gone', '<3250>a<5250> b']);
    expect(read(lyrics, { offsetMs: -250 })).toMatchObject({ starts: ['<750>gone', '<2750>a<4750> b'], warnings: [] });
  });

  it('starts at zero what would start before, and says so', () => {
    expect(read(lyrics, { offsetMs: -4000 })).toMatchObject({
      starts: ['<0>a<1000> b'],
      warnings: [{ code: 'before-start', count: 2 }],
    });
  });
});

describe.each(Object.entries(SAMPLES))('%s however it is saved', (_, text) => {
  const clean = read(text);

  it.each([
    ['a BOM and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['CR', text.replaceAll('\n', '\r')],
    ['padded lines', text.replaceAll('\n', ' \n')],
    ['UTF-16', iconv.encode(text, 'utf-16le', { addBOM: true })],
    ['UTF-16BE without a mark', iconv.encode(text, 'utf-16be')],
    ['Windows-1252', iconv.encode(text, 'cp1252')],
    ['blank lines', `\n\n${text.replaceAll('\n', '\n\n')}\x1a`],
    ['decimal commas', text.replace(/(:\d\d)\.(\d)/g, '$1,$2')],
  ])('gives the same song with %s', (_, file) => {
    const { title, starts, ends, singers, warnings } = clean;
    expect(read(file)).toMatchObject({ title, starts, ends, singers, warnings });
  });

  it('gives an orderly song or a refusal when cut and mutated', () => {
    const edit = fc.tuple(
      fc.nat(text.length),
      fc.nat(4),
      fc.string({ unit: fc.constantFrom(...'[]<>{}\\:.,-~#09 \nkE('), maxLength: 4 }),
    );
    const property = fc.property(fc.array(edit, { maxLength: 4 }), fc.nat(text.length * 3), (edits, length) => {
      const file = edits
        .reduce((so, [at, cut, added]) => so.slice(0, at) + added + so.slice(at + cut), text)
        .slice(0, length);
      try {
        for (const { syllables } of read(file).lines) {
          const times = syllables.flatMap(({ startMs, endMs }) => [startMs, endMs]);
          expect(times.every((ms, index) => Number.isFinite(ms) && ms >= (times[index - 1] ?? 0))).toBe(true);
        }
      } catch (error) {
        if (!(error instanceof Problem && error.status < 500)) throw error;
      }
    });
    fc.assert(property, { seed: 7, numRuns: 250 });
  });
});

describe('refusals', () => {
  it.each(['just words\nno times', '[ti:Only tags]', '{"lines":[]}'])('lists the formats for %j', (text) => {
    expect(() => read(text)).toThrow(refusal(415, 'LRC, enhanced LRC, SRT, WebVTT, ASS or UltraStar'));
  });

  it.each([
    ['[00:01.00]a\n\n[00:0x.00]b', 3],
    ['[00:01.00]a\n[00:02.00 b', 2],
    ['[00:01.00]a\n[xx:yy.zz]b', 2],
    ['[00:01.00]a\n[00:02.00]b <00:o3.00>c', 2],
    ['[00:01.00]a\n[offset:soon]', 2],
    ['[00:01.00]a\n[9999:00.00]b', 2],
    ['1\n00:00:01,000 --> 00:00:02,000\na\n\n2\n00:00:03,000 -> 00:00:04,000\nb', 6],
    ['1\n00:00:01,000 --> 00:00:02,000\na\n\n2\nno times\nb', 6],
    ['WEBVTT\n\n00:01.000 --> soon\na', 3],
    [ASS_HEAD + event('a', 'soon'), 5],
    [`${ASS_HEAD}Dialogue: 0,0:00:01.00`, 5],
    ['#BPM:150\n: 0 2 0 a\n: x 2 0 b', 3],
    ['#TITLE:a\n#BPM:0\n: 0 2 0 a', 2],
    ['#TITLE:a\n: 0 2 0 a', 2],
    ['#VERSION:2.0.0\n#BPM:150\n: 0 2 0 a', 1],
  ])('names the bad line of %j', (text, number) => {
    expect(() => read(text)).toThrow(refusal(422, `Line ${number} `));
  });

  it('refuses times without words', () => {
    expect(() => read('[00:01.00]\n[00:02.00] ')).toThrow(refusal(422, 'no words'));
  });

  it('stops a file that expands past the limit', () => {
    expect(() => read(`${'[00:01.00]'.repeat(900)}${'<00:01.00>a'.repeat(900)}\n`.repeat(50))).toThrow(
      refusal(413, 'characters'),
    );
  });
});

describe('what particular programs write', () => {
  const srt = (...cues) =>
    cues
      .map(([from, to, text], index) => `${index + 1}\n00:00:0${from},000 --> 00:00:0${to},000\n${text}\n`)
      .join('\n');

  it.each([
    ['a NetEase credit', '[00:00.00-1] by X\n[00:05.00]a', ['<0>by X', '<5000>a']],
    ['LyricsX', '[00:05.00]a\n[00:05.00][tt]<0,0><300,1>\n[00:05.00][tr:de]b', ['<5000>a', '<5000>b']],
    ['backing vocals', '[00:05.00]a\n[bg: <00:05.50>ooh<00:06.50>]', ['<5000>a', '<5500>ooh']],
    ['character references', '[00:05.00]don&apos;t &#38; R&B', ["<5000>don't & R&B"]],
    ['lost line ends', '[ti:T][00:05.00][00:09.00]a b[00:07.00]c d', ['<5000>a b', '<7000>c d', '<9000>a b']],
    ['a mark before the stamp', '[00:05.00]a\n\u200f[00:07.00]שלום', ['<5000>a', '<7000>שלום']],
    ['line separators', '[00:05.00]a\u2028[00:07.00]b', ['<5000>a', '<7000>b']],
    ['Ctrl-Z after a word', '[00:05.00]a\x1a', ['<5000>a']],
    ['padding with zeros', `[00:05.00]abcdefghijklmnopqrstuv${'\0'.repeat(200)}`, ['<5000>abcdefghijklmnopqrstuv']],
    ['ruby brackets', srt([1, 2, '<ruby>漢<rp>(</rp><rt>kan</rt><rp>)</rp></ruby>']), ['<1000>漢']],
    ['a line sung twice', srt([1, 2, 'a\nb'], [2, 3, 'b\nc']), ['<1000>a\nb', '<2000>b\nc']],
    [
      'underlined words',
      srt([1, 2, '<u>a</u> b'], [2, 3, 'a b'], [3, 4, 'a <u>b</u>'], [4, 5, '<u>a</u> b'], [5, 6, 'a <u>b</u>']),
      ['<1000>a<3000> b', '<4000>a<5000> b'],
    ],
    ['readings', ASS_HEAD + event('{\\k20}今|い{\\k20}#|ま{\\k20}は'), ['<1000>今<1400>は']],
    ['a long break and END', '#BPM:300\n: 0 4 0 a\n- 6 0 0\n: 20 4 0 b\nEND', ['<0>a', '<1000>b']],
  ])('reads %s', (_, file, starts) => {
    expect(read(file)).toMatchObject({ starts, warnings: [] });
  });

  it('gives what both sing the colour of all', () => {
    expect(read('#BPM:300\nP1\n: 0 4 0 a\n- 5\n: 8 4 0 b\nP2\n: 0 4 0 a\n- 5\n: 20 4 0 c').singers).toEqual([2, 0, 1]);
    const marked = read('[00:01.00]女：a\n[00:02.00]男：b\n[00:03.00]v1000:c');
    expect(marked).toMatchObject({ singers: [1, 0, 2], starts: ['<1000>a', '<2000>b', '<3000>c'] });
  });

  it('names the line of a cue with a mistyped arrow', () => {
    expect(() => read('1\n00:00:05,000 -> 00:00:07,000\na')).toThrow(refusal(422, 'Line 2'));
  });

  it.each([
    ['windows-1251', 'Ой мороз'],
    ['gbk', '月亮代表'],
  ])('warns of %s unless it is named', (charset, words) => {
    const text = `[00:01.00]la\n[00:05.00]${words}`;
    expect(read(iconv.encode(text, charset)).warnings).toMatchObject([{ code: 'guessed-charset', first: 'line 2' }]);
    expect(read(iconv.encode(text, charset), { charset }).warnings).toEqual([]);
    expect(read(iconv.encode(text, 'utf-16le')).warnings).toEqual([]);
  });
});
