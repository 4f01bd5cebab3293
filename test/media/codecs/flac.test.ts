import { expect, test } from 'vitest';
import { unpackPcm } from '../../../src/audio/samples/unpack.ts';
import { flacFrameCrc, flacHeaderCrc } from '../../../src/media/codecs/crc.ts';
import { opened } from '../../support/audio-files.ts';
import { noise } from '../../support/resampling.ts';

const BLOCK = 256;

const field = (value, bits) => BigInt.asUintN(bits, BigInt(value)).toString(2).padStart(bits, '0');
const bytesFrom = (text) => Buffer.from(text.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2)));

const verbatim = (samples, bits) => `00000010${samples.map((sample) => field(sample, bits)).join('')}`;

/** The fixed predictor of order 0, whose one partition escapes from Rice codes. */
const escaped = (samples, bits) =>
  `00010000 00 0000 1111`.replaceAll(' ', '') + field(bits, 5) + verbatim(samples, bits).slice(8);

/** By channel assignment: what is coded for left and right, and each one's extra bit. */
const STEREO = {
  1: (left, right) => [
    [left, 0],
    [right, 0],
  ],
  8: (left, right) => [
    [left, 0],
    [left - right, 1],
  ],
  9: (left, right) => [
    [left - right, 1],
    [right, 0],
  ],
  10: (left, right) => [
    [Math.floor((left + right) / 2), 0],
    [left - right, 1],
  ],
};

function frameOf(number, samples, bits, assignment, subframe) {
  const head = Buffer.of(0xff, 0xf8, 0x8a, assignment << 4, number);
  const pairs = Array.from({ length: BLOCK }, (_, at) => STEREO[assignment](samples[2 * at], samples[2 * at + 1]));
  const body = [0, 1].map((side) =>
    subframe(
      pairs.map((pair) => pair[side][0]),
      bits + pairs[0][side][1],
    ),
  );
  const frame = Buffer.concat([head, Buffer.of(flacHeaderCrc(head)), bytesFrom(body.join(''))]);
  return Buffer.concat([frame, bytesFrom(field(flacFrameCrc(frame), 16))]);
}

/** The header and the frames of full-scale stereo noise at 48 kHz, with a frame for each way to code two channels. */
function flacOf(bits, subframe = verbatim) {
  const full = 2 ** (bits - 1);
  const samples = Array.from(noise(8 * BLOCK), (value, at) => (Math.floor(value * 2 ** 34 + at) % full) + 0);
  for (let at = 0; at < samples.length; at += 2 * BLOCK) samples.splice(at, 2, full - 1, -full);
  const info = field(48000, 20) + field(1, 3) + field(bits - 1, 5) + field(4 * BLOCK, 36);
  const head = Buffer.concat([Buffer.from('fLaC\x80\0\0\x22\x01\0\x01\0\0\0\0\0\0\0', 'latin1'), bytesFrom(info)], 42);
  const frames = [1, 8, 9, 10].map((assignment, number) =>
    frameOf(number, samples.slice(2 * BLOCK * number), bits, assignment, subframe),
  );
  return { head, frames, expected: samples.map((sample) => sample / full + 0) };
}

async function read(...parts) {
  const recording = await opened(Buffer.concat(parts));
  const samples = new Float64Array(2 * recording.frames);
  unpackPcm(recording.data, recording, samples);
  return { samples: [...samples], sample: recording.sample, warnings: recording.warnings };
}

test('the checks are those of the standards', () => {
  const digits = Buffer.from('123456789');
  expect([flacHeaderCrc(digits), flacFrameCrc(digits)]).toEqual([0xf4, 0xfee8]);
});

test.each([
  [4, 's8', verbatim],
  [12, 's16', verbatim],
  [15, 's16', escaped],
  [20, 's24', escaped],
  [25, 's32', verbatim],
  [32, 's32', verbatim],
])('%d bits are exact, as %s', async (bits, sample, subframe) => {
  const { head, frames, expected } = flacOf(bits, subframe);
  expect(await read(head, ...frames)).toEqual({ samples: expected, sample, warnings: [] });
});

test.each([
  ['missing', 1, () => Buffer.alloc(0), ['missing-audio']],
  ['blanked', 2, (frame) => Buffer.alloc(frame.length, 0x55), ['damaged-audio']],
  ['blanked, and the first', 0, (frame) => Buffer.alloc(frame.length, 0x55), ['damaged-audio']],
])('a frame that is %s leaves silence in its place', async (_, lost, spoil, warnings) => {
  const { head, frames, expected } = flacOf(16);
  const got = await read(head, ...frames.with(lost, spoil(frames[lost])));
  expect(got).toMatchObject({ samples: expected.fill(0, 2 * BLOCK * lost, 2 * BLOCK * (lost + 1)), warnings });
});

test('a second file of another depth is told of', async () => {
  const [first, second] = [flacOf(16), flacOf(24)];
  const got = await read(first.head, ...first.frames, second.head, ...second.frames);
  expect(got).toMatchObject({ samples: first.expected, warnings: ['trailing-bytes'] });
});
