import {
  ARRAY_FORMATS,
  type ArrayFormat,
  type ArrayOf,
  arrayToFloats,
  floatsToArray,
  formatOfArray,
} from '../../audio/samples/arrays.ts';
import { interleave } from '../../audio/samples/interleave.ts';
import { STORED_FORMATS } from '../../audio/samples/unpack.ts';
import type { Unshared } from '../../core/bytes.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import { choice, record } from '../../pipeline/schema/fields.ts';

export type AudioArray = ArrayOf<ArrayFormat>;

/** Interleaved frames, or an array for each channel. */
export type AudioBlock = AudioArray | readonly AudioArray[];

export const FORMAT_ALIASES = { flt: 'f32', dbl: 'f64' } as const;

const FORMAT = record({
  format: choice(ARRAY_FORMATS, { aliases: FORMAT_ALIASES, description: 'The sample format.' }),
});

function floatsOfArray(array: AudioArray, stated: ArrayFormat | undefined): Float64Array {
  const own = formatOfArray(array);
  if (!own) throw new TypeError('Samples must be a typed array, or a list of them with one for each channel.');
  // A Buffer from a file or a pipe may hold anything, and a guess would be noise.
  if (own === 'u8' && !stated) throw new TypeError('Bytes may hold any sample format. Name it in "inFormat".');
  if (own !== 'u8' && stated && own !== stated)
    throw new TypeError(`"inFormat" is ${stated}, and the array holds ${own}.`);
  const format = stated ?? own;
  if (array.byteLength % STORED_FORMATS[format].bytes > 0) {
    throw new RangeError(`${array.byteLength} bytes are not whole samples of ${format}.`);
  }
  return arrayToFloats(array, format);
}

/** A block as interleaved floats. */
export function floatsOfBlock(block: AudioBlock, channels: number, stated: ArrayFormat | undefined): Float64Array {
  if (!Array.isArray(block)) return floatsOfArray(block as AudioArray, stated);
  const planes = block.map((plane) => floatsOfArray(plane, stated));
  if (planes.length !== channels || planes.some(({ length }) => length !== planes[0].length)) {
    throw new RangeError(`Planar input must be ${channels} arrays of one length, as "inChannels" or "inLayout" says.`);
  }
  return interleave(planes);
}

/** Converts between floats and integers. Integers are rounded to nearest, and saturate. A Uint8Array is read as u8. */
export function convertSamples<Format extends ArrayFormat>(
  samples: AudioArray,
  format: Format,
): Unshared<ArrayOf<Format>> {
  const floats = floatsOfArray(samples, formatOfArray(samples));
  return floatsToArray(floats, checkOptions(FORMAT, { format }).format as Format) as Unshared<ArrayOf<Format>>;
}
