import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { Warnings } from '../../src/core/warnings.ts';
import { parseJson, readJson } from '../../src/media/json.ts';
import { decodeText } from '../../src/media/text.ts';
import { execute } from '../support/processes.ts';

const WESTERN = 'Grüße, «ça va ?»\n¡Olé! 5 € – 3 m² ½ “größer” AÇÃO\n';

function read(bytes, charset?) {
  const warnings = new Warnings();
  return { text: decodeText(bytes, charset, warnings), codes: warnings.list().map(({ code }) => code) };
}

test.each([
  ['utf-8', true],
  ['utf-8', false],
  ['utf-16le', true],
  ['utf-16le', false],
  ['utf-16be', true],
  ['utf-16be', false],
  ['utf-32le', true],
  ['windows-1252', false],
])('%s (with a mark: %s) gives the clean text, whatever its line ends', (encoding, addBOM) => {
  for (const end of ['\n', '\r\n', '\r', '\r\r\n']) {
    expect(read(iconv.encode(WESTERN.replaceAll('\n', end), encoding, { addBOM }))).toEqual({
      text: WESTERN,
      codes: [],
    });
  }
});

test.each([
  ['windows-1251', 'Привет, мир'],
  ['windows-1250', 'Cześć, miłość'],
  ['shift_jis', 'さくら'],
  ['gbk', '你好世界'],
  ['shift_jis', 'こんにちは、世界。'],
  ['cp949', '안녕하세요'],
])('%s is read when it is named, and warned of when it is not', (charset, text) => {
  expect(read(iconv.encode(text, charset), charset)).toEqual({ text, codes: [] });
  expect(read(iconv.encode(text, charset)).codes).toEqual(['guessed-charset']);
});

const SONGS = [
  ['windows-1250', 'Płyną łódki przez sen\nŚwiatło gaśnie już\nKsiężyc wraca nad rzekę'],
  ['windows-1250', 'Loďky plují řekou domů\nMěsíc svítí přes údolí\nVečer zůstává tichý'],
  ['iso-8859-2', 'Płyną łódki przez sen\nŚwiatło gaśnie już\nKsiężyc wraca nad rzekę'],
  ['windows-1254', 'Rüzgâr dağlardan eser\nKuşlar yuvasına döner\nAkşamın ışığı söner'],
  ['windows-1251', 'Ночь плывёт над городом\nВ окнах гаснет свет'],
  ['koi8-r', 'Ночь плывёт над городом\nВ окнах гаснет свет'],
  ['windows-1253', 'Το καράβι γυρίζει στο λιμάνι'],
  ['windows-1255', 'סירות של נייר חוזרות הביתה'],
  ['windows-1256', 'قوارب الورق تعود إلى البيت'],
  ['gb18030', '月亮照着小河\n我们一起回家'],
  ['big5', '月亮照著小河\n我們一起回家'],
  ['shift_jis', '月が川を照らす\nみんなで帰ろう'],
  ['euc-jp', '月が川を照らす\nみんなで帰ろう'],
  ['euc-kr', '달빛이 강을 비추고\n우리는 집으로 간다'],
];

test.each(SONGS)('%s is detected and named, among times and after much ASCII', (charset, words) => {
  const song = words.replace(/^/gm, '[01:02.50]');
  for (const text of [song, `${'[by:somebody or other]\n'.repeat(20_000)}${song}`, `${song}\n`.repeat(3000)]) {
    const warnings = new Warnings();
    expect(decodeText(iconv.encode(text, charset), undefined, warnings) === text).toBe(true);
    expect(warnings.list()).toMatchObject([{ code: 'guessed-charset', detail: expect.stringContaining(charset) }]);
  }
});

test.each(['oh déjà vu', 'La luna è qui', 'a naïve song', 'Mañana, señor', 'Tromsø i natt', 'don’t go…', '20 m³'])(
  'the Western line "%s" stays as it is, however often it comes',
  (line) => {
    for (const text of [line, `[00:10.00]${line}\n`.repeat(30)]) {
      expect(read(iconv.encode(text, 'cp1252'))).toEqual({ text, codes: [] });
    }
  },
);

test('UTF-8 that was cut inside a character is still read as UTF-8', () => {
  const cut = Buffer.from('Ночь плывёт\nнад городом').subarray(0, -1);
  expect(read(cut)).toEqual({ text: 'Ночь плывёт\nнад городо\ufffd', codes: ['guessed-charset'] });
});

test('millions of line ends take no more memory than their bytes, in an error too', async () => {
  const program = `
    import { decodeText } from './dist/media/text.js';
    for (const end of ['\\n', '\\r']) {
      try {
        decodeText(Buffer.alloc(1e7, end).fill(0xff, 1e7 - 1), 'utf-8');
      } catch (error) {
        console.log(error.message);
      }
    }`;
  const { stdout } = await execute(process.execPath, ['--max-old-space-size=48', '--input-type=module', '-e', program]);
  expect(String(stdout).match(/Line 10000000 /g)).toHaveLength(2);
});

test('text that no string could hold is refused unread', () => {
  expect(() => decodeText(new Uint8Array(2 ** 29))).toThrow(expect.objectContaining({ status: 413 }));
});

test('UTF-8 with one stray byte is warned of, and refused where it has a mark', () => {
  const mixed = Buffer.concat([Buffer.from('café\n'), Buffer.from([0xe9])]);
  expect(read(mixed).codes).toEqual(['guessed-charset']);
  expect(() => read(Buffer.concat([Buffer.from('\ufeff'), mixed]))).toThrow('Line 2');
});

test('JSON may be 32 deep, brackets in strings aside, and a slip is found by its line', () => {
  const nested = (depth) => `${'['.repeat(depth)}"\\"[[["${']'.repeat(depth)}`;
  expect(parseJson(nested(32), 'scene').flat(32)).toEqual(['"[[[']);
  expect(() => parseJson(nested(33), 'scene')).toThrow(expect.objectContaining({ status: 413 }));
  expect(() => parseJson('{\n  "a": 1,\n}', 'scene')).toThrow('line 3, column 1');
});

test('JSON that a Shift JIS character breaks is told of charset', () => {
  const saved = iconv.encode('["表"]', 'shift_jis');
  expect(() => readJson(saved, 'scene')).toThrow('"charset"');
  expect(readJson(saved, 'scene', 'shift_jis')).toEqual(['表']);
});
