import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { contentDisposition, warningHeaders } from '../../src/http/headers.ts';
import { cardPng } from '../support/card.ts';
import { bareSocket } from '../support/raw-client.ts';
import { bodyOf, problemOf, useService } from '../support/service.ts';

const service = useService({ SLOWCAST_MAX_UPLOAD_MB: '1' });
const picture = await cardPng(64, 48);
const PATH = '/sstv/preview';
const form = (query?) => service.post(PATH, undefined, query);
const preview = async (query) => bodyOf(await service.post(PATH, picture, query));
const same = (a, b) => expect(a.equals(b)).toBe(true);

describe('the input', () => {
  test.each([
    'application/x-www-form-urlencoded',
    'text/plain; charset=utf-8',
    'application/json',
    'png',
    'multipart/form-data',
    '',
  ])('is the raw body when its Content-Type is %j', async (type) => {
    const response = await fetch(service.url + PATH, {
      method: 'POST',
      body: picture,
      headers: type ? { 'Content-Type': type } : {},
    });
    same(Buffer.from(await response.arrayBuffer()), await preview({}));
  });

  test('may come in chunks, with no length', async () => {
    const body = Readable.from([picture.subarray(0, 100), picture.subarray(100)]);
    const response = await fetch(service.url + PATH, { method: 'POST', body, duplex: 'half' });
    same(Buffer.from(await response.arrayBuffer()), await preview({}));
  });

  test('is the one file of a form, under any name, with options before or after it as fields or files', async () => {
    const expected = await preview({ mode: 'robot12', caption: 'Grüße' });
    same(
      bodyOf(await form().field('mode', 'Robot 12').attach('anything', picture, 'a.txt').field('caption', 'Grüße')),
      expected,
    );
    for (const saved of [
      Buffer.from('\ufeffGrüße\r\n'),
      Buffer.from('\ufeffGrüße', 'utf16le'),
      Buffer.from('Grüße', 'latin1'),
    ]) {
      same(
        bodyOf(
          await form()
            .attach('caption', saved, 'c.txt')
            .attach('file', picture, 'a.png')
            .attach('mode', Buffer.from('R12\r\n'), 'm.txt'),
        ),
        expected,
      );
    }
  });

  test('takes its options from the query first', async () => {
    same(
      bodyOf(await form({ mode: 'robot12' }).field('mode', 'pd290').attach('file', picture, 'a.png')),
      await preview({ mode: 'robot12' }),
    );
  });

  test('is read in the charset that is named', async () => {
    const saved = Buffer.from([0xcf, 0xf0, 0xe8, 0xe2, 0xe5, 0xf2]);
    same(
      bodyOf(await form({ charset: 'cp1251' }).attach('caption', saved, 'c.txt').attach('file', picture, 'a.png')),
      await preview({ caption: 'Привет' }),
    );
    expect(
      problemOf(
        await form({ charset: 'utf-8' }).attach('caption', saved, 'c.txt').attach('file', picture, 'a.png'),
        400,
      ).code,
    ).toBe('bad-text');
    expect(problemOf(await service.post(PATH, picture, { charset: 'klingon' }), 400).detail).toContain('charset');
  });

  test('must be there, and alone', async () => {
    expect(problemOf(await service.post(PATH), 400)).toMatchObject({
      status: 400,
      title: 'Bad Request',
      code: 'no-input',
      detail: expect.stringContaining('--data-binary'),
    });
    expect(
      problemOf(await form().attach('a', picture, 'a.png').attach('b', picture, 'spare.png'), 400).detail,
    ).toContain('spare.png');
    expect(problemOf(await form().attach('a', picture, 'a.png').field('mdoe', 'pd90'), 400).detail).toContain('"mode"');
  });

  test('in a form cut anywhere is a picture or a 400', async () => {
    const whole = Buffer.concat([
      Buffer.from(
        '--b\r\nContent-Disposition: form-data; name="mode"\r\n\r\nr12\r\n--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\n',
      ),
      picture,
      Buffer.from('\r\n--b--\r\n'),
    ]);
    const ends = [...Array(140).keys()].flatMap((end) => (end < 14 ? [end, whole.length - end] : end % 3 ? [] : [end]));
    for (const end of ends) {
      const { status } = await service.post(PATH, whole.subarray(0, end)).type('multipart/form-data; boundary=b');
      expect(end >= whole.length - 2 ? [200, 400] : [400], `cut at ${end}`).toContain(status);
    }
  });
});

describe('slips with curl are told what to type', () => {
  test('-d drops bytes', async () => {
    const body = picture.filter((byte) => ![0, 10, 13].includes(byte));
    const response = await fetch(service.url + PATH, {
      method: 'POST',
      body,
      headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
    });
    expect(await response.json()).toMatchObject({
      status: 422,
      detail: expect.stringContaining('--data-binary @FILE'),
    });
  });

  test('a file name without @', async () => {
    expect(problemOf(await form().field('image', 'x.png'), 400).detail).toContain('-F "image=@x.png"');
    expect(problemOf(await service.post(PATH, 'my photo.jpg'), 415).detail).toContain('--data-binary "@my photo.jpg"');
  });

  test('# in a colour', async () => {
    expect(problemOf(await service.post(`${PATH}?background=`, picture), 400).detail).toContain('%23');
  });

  test('the wrong method or path', async () => {
    const response = await service.get('/sstv');
    expect([problemOf(response, 405).code, response.headers.allow]).toEqual(['wrong-method', 'POST']);
    expect(problemOf(await service.post('/sttv', picture), 404).detail).toContain('Did you mean /sstv?');
    expect(problemOf(await service.get('/%zz'), 400).code).toBe('bad-request');
  });

  test.each([
    ['GET /a b HTTP/1.1', 400],
    [`GET /?caption=${'x'.repeat(20000)} HTTP/1.1`, 431],
  ])('a request that Node cannot parse gets a problem document too', async (line, status) => {
    const { socket, answer } = bareSocket(service.url);
    socket.write(`${line}\r\nHost: x\r\n\r\n`);
    expect(await answer).toMatch(new RegExp(`^HTTP/1.1 ${status}.*problem\\+json.*"code"`, 's'));
  });
});

describe('values are forgiving', () => {
  const lengthOf = async (query) => Number((await service.post(`${PATH}?${query}`, picture)).headers['x-duration-ms']);

  test('booleans', async () => {
    const spellings = [
      'vox',
      'vox=1',
      'vox=YES',
      'vox=on',
      'vox=True',
      'vox=',
      'vox=0',
      'vox=no',
      'vox=OFF',
      'vox=false',
    ];
    expect(await Promise.all(spellings.map(lengthOf))).toEqual([...Array(5).fill(116_000), ...Array(5).fill(115_200)]);
  });

  test('numbers', async () => {
    expect(await Promise.all(['leadMs=1e3', 'leadMs=%2B1000.', 'leadMs=3000/3'].map(lengthOf))).toEqual([
      116_200, 116_200, 116_200,
    ]);
    for (const leadMs of ['1/0', '0/0', '0x10', '1/2/3']) problemOf(await service.post(PATH, picture, { leadMs }), 400);
  });

  test('colours', async () => {
    const expected = await preview({ background: '#ffcc00' });
    for (const background of ['fc0', 'FFCC00', 'rgb(255, 204, 0)', 'rgb(100% 80% 0%)', 'hsl(48 100% 50%)', '#fc0f'])
      same(await preview({ background }), expected);
    same(await preview({ background: 'Navy' }), await preview({ background: '000080' }));
  });

  test('an empty value is unset, and a repeated one must agree', async () => {
    expect(await lengthOf('mode=&rate=&fskId=&')).toBe(115_200);
    expect(await lengthOf('mode=pd90&mode=pd90')).toBe(90_899);
    expect(problemOf(await service.post(`${PATH}?mode=pd90&mode=pd50`, picture), 400).detail).toContain('twice');
  });

  test('a query in a legacy code page', async () => {
    same(
      bodyOf(await service.post(`${PATH}?caption=Gr%FC%DFe+100%`, picture)),
      await preview({ caption: 'Grüße 100%' }),
    );
  });

  test('no query is a 500', async () => {
    const names = fc.constantFrom(
      'mode',
      'rate',
      'caption',
      'background',
      'cwId',
      'fskId',
      'vox',
      'ppm',
      'charset',
      '__proto__',
      'constructor',
      '',
    );
    const values = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.double().map(String),
      fc.constantFrom('{', '[]', '1e999', 'toString', ' '),
    );
    await fc.assert(
      fc.asyncProperty(names, values, async (name, value) => {
        const { status } = await service.post(`${PATH}?mode=r12&${name}=${encodeURIComponent(value)}`, picture);
        expect([200, 400, 413, 422]).toContain(status);
      }),
      { seed: 4, numRuns: 150 },
    );
  });
});

describe('an upload past the limit', () => {
  const large = Buffer.alloc(3 * 2 ** 20);

  test('is a 413 that names the setting, as a body, in chunks or in a form', async () => {
    expect(problemOf(await service.post(PATH, large), 413).detail).toContain('SLOWCAST_MAX_UPLOAD_MB');
    expect(problemOf(await form().attach('file', large, 'a.png'), 413).code).toBe('upload-too-large');
    expect(
      (await fetch(service.url + PATH, { method: 'POST', body: Readable.from([large]), duplex: 'half' })).status,
    ).toBe(413);
  });

  test('is never invited', async () => {
    const { socket, answer } = bareSocket(service.url);
    socket.write(`POST ${PATH} HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: ${large.length}\r\n\r\n`);
    expect(await answer).toMatch(/^HTTP\/1.1 413/);
    socket.destroy();
  });
});

describe("users' text stays text in headers", () => {
  test('the name of an upload names the result', async () => {
    const response = await form().attach('file', picture, 'Köln <b>;%.png');
    expect(response.headers['content-disposition']).toBe(
      `inline; filename="K_ln _b___.png"; filename*=UTF-8''K%C3%B6ln%20_b_%3B%25.png`,
    );
  });

  test('any name gives one ASCII line with no path in it', () => {
    const names = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom('"', '\\', '/', '.', '\r', '\n', '\ud800', ';') }),
    );
    fc.assert(
      fc.property(names, (name) => {
        expect(contentDisposition(name, 'wav')).toMatch(
          /^inline; filename="(?!\.)[ !#-.0-:<-[\]-~]+\.wav"(; filename\*=UTF-8''[\w%.!~-]+)?$/,
        );
      }),
      { seed: 5 },
    );
  });

  test('warnings are ASCII, and stay under 2 KB together', () => {
    expect(warningHeaders([{ code: 'late-step', count: 3, first: '/steps/7', detail: 'a "漢"\n' }])).toEqual([
      'late-step; count=3; first="/steps/7"; detail="a \\"U+6F22\\"U+000A"',
    ]);
    const many = Array.from({ length: 12 }, (_, index) => ({
      code: `some-kind-${index}`,
      count: 1e6,
      first: '漢'.repeat(999),
      detail: '"'.repeat(9999),
    }));
    for (const count of [1, 12]) {
      expect(
        warningHeaders(many.slice(0, count))
          .map((value) => `X-Warning: ${value}\r\n`)
          .join('').length,
      ).toBeLessThan(2048);
    }
  });
});
