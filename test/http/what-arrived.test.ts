import { describe, expect, test } from 'vitest';
import { unescapedName } from '../../src/core/file-name.ts';
import { cardRgb } from '../support/card.ts';
import { inEveryFormat } from '../support/picture-files.ts';
import { bodyOf, problemOf, useService } from '../support/service.ts';

const service = useService();
const { png, jpeg, gif, webp, bmp } = await inEveryFormat(await cardRgb(160, 120), 160, 120);
const URL_ENCODED = 'application/x-www-form-urlencoded';
const LYRICS = '[00:01.00]One line of a song\n[00:02.00]and the next\n[00:03.00]';
const SCENE = JSON.stringify({ steps: [{ op: 'text', text: 'Hello there' }] });
const SEQUENCE = JSON.stringify({ steps: [{ op: 'tone', hz: 800, ms: 100 }] });
const wav = async () => bodyOf(await service.post('/sequence', SEQUENCE));
const join = (...pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
const same = (a, b) => expect(bodyOf(a).equals(bodyOf(b))).toBe(true);

/** Each part is a name, a file name or none, and bytes. */
const formOf = (...parts) =>
  join(
    ...parts.flatMap(([name, fileName, bytes]) => [
      `--x7\r\nContent-Disposition: form-data; name="${name}"${fileName ? `; filename="${fileName}"` : ''}\r\n\r\n`,
      bytes,
      '\r\n',
    ]),
    '--x7--\r\n',
  );
/** supertest would write the bytes out as JSON or as fields. */
const sendAs = (type, path, body) =>
  fetch(service.url + path, { method: 'POST', body, headers: { 'Content-Type': type } });
const sendForm = (path, ...parts) => service.post(path, formOf(...parts)).type('multipart/form-data; boundary=x7');

describe('base64 and data: bodies', () => {
  const base64 = jpeg.toString('base64');

  test.each([
    ['plain', base64],
    ['in lines', `${base64.replace(/.{76}/g, '$&\r\n')}\r\n`],
    ['with a mark and blanks, from an editor', `\ufeff${base64.replace(/.{76}/g, '$&  \n')}`],
    ['for URLs', jpeg.toString('base64url')],
    ['a data: URI', `data:image/jpeg;base64,${base64}\n`],
    ['a JSON string', `"${base64.replaceAll('/', '\\/').replaceAll('+', '\\u002B')}"`],
    ["Python's bytes", `b'${base64}'`],
  ])('%s gives the picture', async (_, body) => {
    same(await service.post('/sstv/preview', body), await service.post('/sstv/preview', jpeg));
  });

  test('are read on every route and in a part, but /modem sends them as they are', async () => {
    const inputs = { '/audio': await wav(), '/cdg': SCENE, '/sequence': SEQUENCE, '/cdg/karaoke': LYRICS };
    for (const [path, input] of Object.entries(inputs))
      same(await service.post(path, Buffer.from(input).toString('base64')), await service.post(path, input));
    const withCover = (cover) => sendForm('/cdg/karaoke', ['lyrics', '', '[00:09.00]La'], ['cover', '', cover]);
    same(await withCover(base64), await withCover(jpeg));
    const text = base64.slice(0, 40);
    same(await service.post('/modem', text), await service.post('/modem', undefined, { text }));
  });

  test('that are damaged are called so', async () => {
    expect(problemOf(await service.post('/sstv', `${base64.slice(0, 999)}...`), 400).code).toBe('bad-base64');
  });

  test('as a src need their prefix', async () => {
    const response = await service.post('/cdg', { steps: [{ op: 'image', src: base64 }] });
    expect(problemOf(response, 400).detail).toMatch(/base64.*data:/);
  });
});

describe('a refusal names what arrived', () => {
  const PATHS = [
    '/sstv',
    '/sstv/decode',
    '/modem/decode',
    '/audio',
    '/cdg',
    '/cdg/preview',
    '/cdg/karaoke',
    '/sequence',
  ];

  test.each(PATHS)('on %s', async (path) => {
    const cases = [
      [jpeg.toString(), /UTF-8 text/],
      [(await wav()).toString(), /UTF-8 text/],
      ['<!DOCTYPE html>\n<html><svg></svg></html>', /web page/],
      [JSON.stringify(png), /Buffer/],
      ['%PDF-1.7\n%\xe2\xe3', /PDF/],
      path === '/sstv' ? [await wav(), /WAV/] : [jpeg, /picture/],
    ];
    for (const [body, words] of cases) expect(problemOf(await service.post(path, body), 415).detail).toMatch(words);
  });

  test('though the signature has outlived UTF-8', async () => {
    for (const file of [gif, webp, bmp])
      expect(problemOf(await service.post('/sstv', file.toString()), 415).detail).toMatch(/UTF-8 text/);
  });

  test('when it is binary data of no known kind in place of JSON', async () => {
    const body = join([1, 2, 200], '['.repeat(99));
    expect(problemOf(await service.post('/cdg', body), 415).detail).toMatch(/not JSON/);
  });

  test('in English, when nothing did', async () => {
    expect(problemOf(await service.post('/cdg/karaoke'), 400).detail).toMatch(/^The input is missing.*the lyrics\./);
  });
});

describe('a form that was not sent as one', () => {
  const parts = [
    ['mode', '', 'robot12'],
    ['file', 'a.png', png],
  ];

  test('is read if only its boundary was left out of the header', async () => {
    for (const [path, ...form] of [
      ['/sstv/preview', ...parts],
      ['/modem', ['text', '', 'hi']],
    ]) {
      const response = await service.post(path, formOf(...form)).type('multipart/form-data');
      same(response, await sendForm(path, ...form));
      expect(response.headers['x-warning']).toMatch(/^guessed-boundary/);
    }
    expect(problemOf(await service.post('/sstv', '').type('multipart/form-data'), 400).code).toBe('no-input');
  });

  test.each([
    [formOf(...parts), 'application/json', /boundary/],
    [`picture=${encodeURIComponent(png.toString('base64'))}`, 'text/plain', /"picture".*URL-encoded/],
    ['url=https%3A%2F%2Fexample.com%2Fa.png', URL_ENCODED, /"url".*URL-encoded/],
    [join('mode=pd90&', png), URL_ENCODED, /"mode".*-F/],
    [join(png, '&mode=pd90&fit=cover'), URL_ENCODED, /"mode".*-F/],
  ])('case %# is refused for that reason', async (body, type, words) => {
    expect(await (await sendAs(type, '/sstv', body)).json()).toMatchObject({
      status: 400,
      detail: expect.stringMatching(words),
    });
  });

  test('is sent by /modem with a warning, and other text without', async () => {
    const warningFor = async (body) => {
      const response = await sendAs(URL_ENCODED, '/modem', body);
      await response.arrayBuffer();
      return response.headers.get('x-warning');
    };
    for (const body of ['text=hi&profile=hello-world', 'hi&profile=hello-world', formOf(['text', '', 'hi'])])
      expect(await warningFor(body)).toMatch(/^unread-form/);
    for (const body of ['hello', 'aGk=', 'E = mc2', 'a&b']) expect(await warningFor(body), body).toBeNull();
  });
});

describe('a name that its client escaped', () => {
  test.each([
    ['my%20photo%20%281%29.jpg', 'my photo (1).jpg'],
    ['100% %22K%C3%B6ln%22.png', '100% "Köln".png'],
    ['=?utf-8?B?S8O2bG4ucG5n?=', 'Köln.png'],
    ['50%ff.png', '50%ff.png'],
  ])('%s is %s', (sent, name) => expect(unescapedName(sent)).toBe(name));

  const scene = (...names) => [
    'scene',
    '',
    JSON.stringify({ steps: names.map((src) => ({ op: 'image', src, width: 12, height: 12 })) }),
  ];

  test('is found by src either way, and as it was sent first', async () => {
    const wanted = await sendForm('/cdg', scene('a', 'b'), ['a', 'a', png], ['b', 'b', gif]);
    same(await sendForm('/cdg', scene('a b', 'c"'), ['f', 'a%20b', png], ['c%22', 'c', gif]), wanted);
    same(await sendForm('/cdg', scene('a b', 'a%20b'), ['f', 'a b', png], ['f', 'a%20b', gif]), wanted);
  });

  test('names the result, and holds no path', async () => {
    const nameOf = async (path, ...part) => (await sendForm(path, part)).headers['content-disposition'];
    expect(await nameOf('/sstv/preview', 'f', '..%2Ffield%20day.png', png)).toBe('inline; filename="field day.png"');
    expect(await nameOf('/cdg/karaoke', 'f', 'my%20song.lrc', LYRICS)).toBe('inline; filename="my song.cdg"');
  });
});
