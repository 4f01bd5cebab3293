import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { describeMismatch, identify } from '../../src/media/identify.ts';
import { cardRgb } from '../support/card.ts';
import { inEveryFormat } from '../support/picture-files.ts';

const files = await inEveryFormat(await cardRgb(160, 120), 160, 120);

describe.each(Object.entries(files).filter(([name]) => !/svg|ppm/.test(name)))('%s', (_, file) => {
  test('is a picture', () => expect(identify(file)?.kind).toBe('picture'));

  test.each([
    ['read as UTF-8', () => file.toString(), /UTF-8 text/],
    ['read as Latin-1', () => file.toString('latin1'), /UTF-8 text/],
    ['a Buffer in JSON', () => JSON.stringify(file), /Buffer/],
    ['a typed array in JSON', () => JSON.stringify(new Uint8Array(file.subarray(0, 99))), /array of bytes/],
    ['a typed array as a string', () => String(new Uint8Array(file)), /array of bytes/],
  ])('is mangled once it is %s', (_, mangle, name) => {
    expect(identify(Buffer.from(mangle()))).toMatchObject({ kind: 'mangled', name: expect.stringMatching(name) });
  });
});

test.each([
  ['\n<!-- cached -->\n<!DOCTYPE html><html><svg></svg>', 'reference', /web page/],
  ['<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code>', 'reference', /error message/],
  ['https://example.com/cat.png\n', 'reference', /URL/],
  ['[object Blob]', 'mangled', /prints for an object/],
  [String.raw`b'\x89PNG\r\n'`, 'mangled', /Python/],
  [files.png.toString('hex'), 'mangled', /hexadecimal/],
  ['<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"/>', 'picture', /SVG/],
  ['{"ok":false}', 'json', /JSON/],
  ['[00:01.00]Où êtes-vous, café, thé, \ufffd\ufffd\ufffd\ufffd', 'text', /text/],
  [gzipSync('<svg/>'), 'other', /gzip/],
])('case %# is named', (file, kind, name) => {
  expect(identify(Buffer.from(file))).toMatchObject({ kind, name: expect.stringMatching(name) });
});

test('a refusal says what arrived and what to do', () => {
  expect(describeMismatch(files.png, 'audio', 'Send WAV.')).toBe('This is a PNG picture. Send WAV.');
  expect(describeMismatch(Buffer.alloc(9), 'audio', 'Send WAV.')).toBe(
    'This is not audio in a format that is read. Send WAV.',
  );
});
