// Three players of CD+G. Each gives the 288 x 192 window after each of some rising packet numbers.
import CDGraphics from 'cdgraphics';
import { expect } from 'vitest';
import { Player } from '../../src/cdg/player.ts';
import { run } from './outside.ts';

globalThis.ImageData ??= class {
  constructor(width, height) {
    Object.assign(this, { width, height, data: new Uint8ClampedArray(width * height * 4) });
  }
} as never;

export const lastPacket = (stream) => stream.length / 24 - 1;

/** So many packet numbers, spread over a stream and ending with its last. */
export const spreadOver = (stream, count) => [
  ...new Set(Array.from({ length: count }, (_, at) => Math.floor((lastPacket(stream) * (at + 1)) / count))),
];

export function ourFrames(stream, numbers) {
  const player = new Player(stream);
  return numbers.map((number) => {
    player.playThrough(number);
    return Buffer.from(player.rgb());
  });
}

/** RGB, or RGBA with `channels: 4`. Other options go to its `render`. */
export function cdgraphicsFrames(stream, numbers, { channels = 3, ...options } = {}) {
  const player = new CDGraphics(new Uint8Array(stream).buffer);
  return numbers.map((number) => {
    // Half a packet on, because it rounds the time down.
    const { data } = player.render((number + 0.5) / 300, options).imageData;
    const frame = Buffer.alloc(288 * 192 * channels);
    for (let y = 12, to = 0; y < 204; y++) {
      for (let from = (y * 300 + 6) * 4, end = from + 288 * 4; from < end; from += 4) {
        for (let channel = 0; channel < channels; channel++) frame[to++] = data[from + channel];
      }
    }
    return frame;
  });
}

/** For interop tests. RGB, or RGBA with `channels: 4`. */
export function ffmpegFrames(stream, numbers, { channels = 3 } = {}) {
  const filters = [
    'tpad=stop=-1:stop_mode=clone',
    'fps=300:start_time=0',
    `select=${numbers.map((number) => `eq(n\\,${number})`).join('+')}`,
    `format=${channels === 4 ? 'rgba' : 'rgb24'}`,
    'crop=288:192:6:12',
  ];
  const output = ['-fps_mode', 'passthrough', '-frames:v', String(numbers.length), '-f', 'rawvideo', '-'];
  const raw = run('ffmpeg', ['-v', 'error', '-f', 'cdg', '-i', '-', '-vf', filters.join(), ...output], {
    input: stream,
  });
  const size = 288 * 192 * channels;
  return numbers.map((_, at) => raw.subarray(at * size, (at + 1) * size));
}

/** Insists that `judge`, one of the two functions above, shows what our player shows. */
export function expectSameFrames(judge, stream, numbers) {
  const ours = ourFrames(stream, numbers);
  const theirs = judge(stream, numbers);
  expect(
    numbers.filter((_, at) => !ours[at].equals(theirs[at])),
    'packets after which they differ',
  ).toEqual([]);
}

/** Whether both Reed-Solomon codes of every packet have zero syndromes. */
export function parityHolds(stream) {
  const syndrome = (start, length, power) => {
    let sum = 0;
    for (let at = start; at < start + length; at++) {
      for (let turn = 0; turn < power; turn++) sum = (sum << 1) ^ ((sum >> 5) * 0x43);
      sum ^= stream[at];
    }
    return sum;
  };
  for (let start = 0; start < stream.length; start += 24) {
    if ([0, 1].some((power) => syndrome(start, 4, power))) return false;
    if ([0, 1, 2, 3].some((power) => syndrome(start, 24, power))) return false;
  }
  return true;
}
