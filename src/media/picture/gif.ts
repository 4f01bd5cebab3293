import { GifWriter } from 'omggif';
import type { Rgb } from '../../core/color.ts';
import { enlarge } from './enlarge.ts';
import type { Size } from './pixels.ts';

/** A part of the picture that is drawn over the frames before it. */
export interface GifPatch extends Size {
  readonly x: number;
  readonly y: number;
  readonly startSeconds: number;
  readonly indices: Uint8Array;
  /** A power of two of them. */
  readonly colors: readonly Rgb[];
}

/** Browsers show any shorter delay as a tenth of a second, and libvips reads no longer one. */
const SHORTEST_CENTISECONDS = 2;
const LONGEST_CENTISECONDS = 6000;
const DO_NOT_DISPOSE = 1;
const TRAILER = Uint8Array.of(0x3b);

/** The pieces of a looping GIF that lasts `seconds`, with each pixel repeated `scale` times each way. */
export function* gifChunks(
  patches: Iterable<GifPatch>,
  size: Size,
  seconds: number,
  scale: number,
): Generator<Uint8Array> {
  // An LZW code has at most 12 bits, and stands for at least one pixel.
  const scratch = Buffer.alloc(size.width * size.height * scale ** 2 * 2 + 1024);
  const writer = new GifWriter(scratch, size.width * scale, size.height * scale, { loop: 0 });

  function* write(patch: GifPatch, endSeconds: number): Generator<Uint8Array> {
    const palette = patch.colors.map(({ r, g, b }) => (r << 16) | (g << 8) | b);
    // The library's types ask for an array, though it only indexes the pixels.
    const pixels = enlarge(patch.indices, patch, { across: scale, down: scale }) as unknown as number[];
    const [x, y, width, height] = [patch.x, patch.y, patch.width, patch.height].map((length) => length * scale);
    let left = Math.round(endSeconds * 100) - Math.round(patch.startSeconds * 100);
    do {
      const delay = Math.max(SHORTEST_CENTISECONDS, Math.min(left, LONGEST_CENTISECONDS));
      const end = writer.addFrame(x, y, width, height, pixels, { palette, delay, disposal: DO_NOT_DISPOSE });
      yield Buffer.from(scratch.subarray(0, end));
      writer.setOutputBufferPosition(0);
      left -= delay;
    } while (left > 0);
  }

  let previous: GifPatch | undefined;
  for (const patch of patches) {
    if (previous) yield* write(previous, patch.startSeconds);
    previous = patch;
  }
  if (previous) yield* write(previous, seconds);
  yield TRAILER;
}
