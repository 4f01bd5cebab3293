// The packages that read BMP leave 16-bit white grey, refuse ImageMagick's runs, or garble some files in silence.
import type { Warnings } from '../../../core/warnings.ts';
import { Damage, type Pixels, warnColors } from '../pixels.ts';
import { type Reader, within } from '../reader.ts';
import { pipelinesOf } from '../unpacked.ts';
import { type BmpHeader, bmpHeader } from './header.ts';

const ESCAPE = { endOfRow: 0, endOfPicture: 1, move: 2 } as const;

const rowStart = ({ width, height, topDown }: BmpHeader, row: number): number =>
  width * (topDown ? row : height - 1 - row);

/** The index of the pixel `x` among those that are packed from the byte `at` on. */
const indexAt = (body: Buffer, at: number, x: number, bits: number): number =>
  (body[at + ((x * bits) >>> 3)] >> (8 - bits - ((x * bits) & 7))) & ((1 << bits) - 1);

/** Pixels that the runs skip stay transparent. Those past the end of a row are padding. */
function decodeRuns(body: Buffer, header: BmpHeader): Uint8Array {
  const { width, height, bits } = header;
  const colors = new Uint32Array(header.palette.buffer);
  const pixels = new Uint32Array(width * height);
  for (let at = 0, x = 0, row = 0; row < height; ) {
    if (at + 2 > body.length) {
      if (row === height - 1 && x >= width) break;
      throw new Damage('its pixels end early');
    }
    const [count, code] = [body[at++], body[at++]];
    if (count === 0 && code === ESCAPE.endOfPicture) break;
    if (count === 0 && code === ESCAPE.endOfRow) [x, row] = [0, row + 1];
    else if (count === 0 && code === ESCAPE.move) [x, row] = [x + (body[at++] ?? 0), row + (body[at++] ?? 0)];
    else {
      const length = count || code;
      if (count === 0 && at + (length * bits) / 8 > body.length) throw new Damage('its pixels end early');
      const start = rowStart(header, row) + x;
      for (let n = 0; n < length && x + n < width; n++)
        pixels[start + n] = colors[count ? indexAt(body, at - 1, n % (8 / bits), bits) : indexAt(body, at, n, bits)];
      x += length;
      if (count === 0) at += 2 * Math.ceil((length * bits) / 16);
    }
  }
  return new Uint8Array(pixels.buffer);
}

/** Reads a mask's bits so that all ones is 255. */
function channelOf(mask: number, absent: number): (pixel: number) => number {
  if (mask === 0) return () => absent;
  const gain = 255 / mask;
  return (pixel) => ((pixel & mask) >>> 0) * gain + 0.5;
}

function decodeRows(body: Buffer, header: BmpHeader, warnings: Warnings): Uint8Array {
  const { width, height, bits, masks } = header;
  const rowBytes = 4 * Math.ceil((width * bits) / 32);
  // Some writers leave out the last row's padding.
  if (body.length < rowBytes * (height - 1) + (width * bits) / 8) throw new Damage('its pixels end early');
  const rgba = new Uint8Array(width * height * 4);
  const [pixels, colors] = [new Uint32Array(rgba.buffer), new Uint32Array(header.palette.buffer)];
  const [red, green, blue, alpha] = masks.map((mask, index) => channelOf(mask, index === 3 ? 255 : 0));
  let setInAny = 0;
  let setInAll = -1;
  for (let row = 0; row < height; row++) {
    const start = rowStart(header, row);
    for (let x = 0; x < width; x++) {
      if (bits <= 8) {
        pixels[start + x] = colors[indexAt(body, row * rowBytes, x, bits)];
        continue;
      }
      const pixel = body.readUIntLE(row * rowBytes + (x * bits) / 8, bits / 8);
      setInAny |= pixel;
      setInAll &= pixel;
      const at = 4 * (start + x);
      rgba[at] = red(pixel);
      rgba[at + 1] = green(pixel);
      rgba[at + 2] = blue(pixel);
      rgba[at + 3] = alpha(pixel);
    }
  }
  // Screen grabbers declare alpha and leave it at zero.
  if (bits > 8 && masks[3] && !(setInAny & masks[3])) for (let at = 3; at < rgba.length; at += 4) rgba[at] = 255;
  if (bits === 32 && (setInAny ^ setInAll) & ~masks.reduce((all, mask) => all | mask))
    warnColors(warnings, "The BMP's spare bits may be alpha, but its header does not say so, and it is used as opaque");
  return rgba;
}

function decodeBmp(file: Buffer, header: BmpHeader, warnings: Warnings): Pixels {
  const { width, height, runLength, pixelsAt } = header;
  const data = (runLength ? decodeRuns : decodeRows)(file.subarray(pixelsAt), header, warnings);
  return { width, height, channels: 4, data };
}

export const readBmp: Reader = async (file, limits, warnings) => {
  const header = bmpHeader(file);
  return {
    ...within(header, limits),
    hasAlpha: header.runLength || header.masks[3] !== 0,
    load: async () => pipelinesOf(decodeBmp(file, header, warnings), header.profile),
  };
};
