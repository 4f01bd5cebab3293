import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { Warnings } from '../../src/core/warnings.ts';
import { parseJson, readJson } from '../../src/media/json.ts';
import { decodeText } from '../../src/media/text.ts';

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
