import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Warnings } from '../../src/core/warnings.ts';
import { cutFor, wrap } from '../../src/modem/envelope.ts';
import { messageIn } from '../../src/operations/modem/decode/message.ts';
import { randomBytes } from '../support/modem-signal.ts';

function framesOf(message, frameBytes) {
  const bytes = Buffer.from(wrap(message, cutFor(message.length, frameBytes)));
  return Array.from({ length: Math.ceil(bytes.length / frameBytes) }, (_, at) =>
    bytes.subarray(at * frameBytes, (at + 1) * frameBytes),
  );
}

function opened(frames, envelope = 'auto') {
  const warnings = new Warnings();
  const { data, loss, enveloped } = messageIn(
    frames.map((frame) => ({ ok: true, data: frame })),
    envelope,
    warnings,
  );
  return { data: Buffer.from(data), loss, enveloped, warnings: warnings.list().map(({ code }) => code) };
}

const message = randomBytes(100);
const frames = framesOf(message, 25);

test('version 1 is frozen, as the manual shows it', () => {
  const stored = ['f990de000c48656c6c6f2c20776f9ce3', 'f990de01726c64098190d4879d'];
  expect(framesOf(Buffer.from('Hello, world'), 16).map((frame) => frame.toString('hex'))).toEqual(stored);
  expect(String(opened(stored.map((frame) => Buffer.from(frame, 'hex'))).data)).toBe('Hello, world');
});

test('any length in any size of frame comes back, in any order', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 3000 }), fc.integer({ min: 8, max: 300 }), (length, frameBytes) => {
      const sent = randomBytes(length, frameBytes);
      expect(opened(framesOf(sent, frameBytes).reverse())).toEqual({ data: sent, enveloped: true, warnings: [] });
    }),
    { seed: 2, numRuns: 40 },
  );
});

test.each([...frames.keys()])('the loss of frame %i is noticed, and the rest is kept', (index) => {
  const { loss, data } = opened(frames.toSpliced(index, 1));
  expect(loss).toEqual({ code: 'lost-frame', detail: expect.stringContaining(`frame ${index},`) });
  expect(data.includes(message.subarray(index === 2 ? 0 : 40, index === 2 ? 15 : 55))).toBe(true);
});

test('a lone frame is still known for part of a message', () =>
  expect(opened([frames[3]]).loss.code).toBe('lost-frame'));

test('repeated and foreign frames are left out, with a warning', () => {
  expect(opened([frames[0], ...frames])).toMatchObject({
    data: message,
    loss: undefined,
    warnings: ['repeated-frame'],
  });
  expect(opened([...frames, ...frames])).toMatchObject({
    data: message,
    loss: undefined,
    warnings: ['repeated-frame'],
  });
  expect(opened(frames.toSpliced(2, 0, Buffer.from('stray')))).toMatchObject({
    data: message,
    loss: undefined,
    warnings: ['foreign-frame'],
  });
});

test('a second sending fills the gaps in the first', () => {
  expect(opened([...frames.toSpliced(1, 1), ...frames.toSpliced(4, 1)])).toMatchObject({
    data: message,
    loss: undefined,
  });
});

test("another message's frame never fills a gap", () => {
  const other = framesOf(randomBytes(100, 2), 25);
  expect(opened(frames.with(2, other[2])).loss.code).toBe('lost-frame');
  expect(opened([...frames, ...other]).data).toEqual(Buffer.concat([message, randomBytes(100, 2)]));
});

test('plain frames stay as they are, even those that begin with the mark', () => {
  const plain = [Buffer.from('f9000100ffffffffff', 'hex')];
  expect(opened(plain)).toMatchObject({ data: plain[0], enveloped: false });
  expect(opened(frames, false).data).toEqual(Buffer.concat(frames));
  expect(() => opened(plain, true)).toThrow('envelope');
});

test('a cut or changed frame never passes for the whole message', () => {
  fc.assert(
    fc.property(
      fc.nat(frames.length - 1),
      fc.nat(10),
      fc.integer({ min: 1, max: 255 }),
      fc.boolean(),
      (index, at, flip, cut) => {
        const changed = cut ? frames[index].subarray(0, at) : frames[index].with(at, frames[index][at] ^ flip);
        expect(opened(frames.with(index, changed)).loss.code).toBe('lost-frame');
      },
    ),
    { seed: 3 },
  );
});

test('a broken message is not taken for a repeat of a whole one with the same id', () => {
  const idOf = ([first]) => first.readUInt16BE(1);
  const byId = new Map();
  let next = frames;
  for (let seed = 1; ; seed++) {
    next = framesOf(randomBytes(30, seed), 25);
    if (byId.has(idOf(next))) break;
    byId.set(idOf(next), next);
  }
  const whole = byId.get(idOf(next));
  expect(opened([...whole, next[0]]).loss.code).toBe('lost-frame');
  expect(opened([...whole, whole[0]])).toMatchObject({ loss: undefined, warnings: ['repeated-frame'] });
});
