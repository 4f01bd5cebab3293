// AVIF and HEIC. sharp reads the headers of both, and decodes only AVIF.
import { quote } from '../../../core/problem.ts';
import { converterFor, HLG, PQ } from '../cicp.ts';
import { Damage, type Pixels, type Size, unreadPicture, warnFirstOnly } from '../pixels.ts';
import { asItIs, input, type Reader } from '../reader.ts';
import { type Converter, fullScale, repaint, type Samples, samplesOf } from '../recolor.ts';
import { pipelinesOf } from '../unpacked.ts';
import { boxIn, primaryItem } from './items.ts';

/** For each codec, the brand of a still picture. The decoders refuse most others, an animation's among them. */
const BRANDS: Readonly<Partial<Record<string, string>>> = { av01: 'avif', hvc1: 'heic' };
const BRAND_AT = 8;

const withBrand = (file: Buffer, brand: string): Buffer =>
  file.toString('latin1', BRAND_AT, BRAND_AT + 4) === brand
    ? file
    : Buffer.from(file).fill(brand, BRAND_AT, BRAND_AT + 4);

/** Only `size` was checked against the limit. */
async function decodeHeic(buffer: Uint8Array, page: number, size: Size): Promise<Pixels> {
  const { default: decoder } = await import('heic-decode');
  const images = await decoder.all({ buffer });
  try {
    const { width, height, decode } = images[page];
    if (width * height !== size.width * size.height)
      throw new Damage('its picture is not of the size that it declares');
    return { width, height, channels: 4, data: new Uint8Array((await decode()).data.buffer) };
  } finally {
    images.dispose();
  }
}

function unpremultiply(samples: Samples): void {
  const { data, channels } = samples;
  const full = fullScale(samples);
  for (let alphaAt = 3; channels === 4 && alphaAt < data.length; alphaAt += 4) {
    const gain = full / (data[alphaAt] || full);
    for (let at = alphaAt - 3; at < alphaAt; at++) data[at] = Math.min(full, Math.round(data[at] * gain));
  }
}

const toBytes: Converter = (samples) => {
  const { data } = samples;
  if (data instanceof Uint8Array) return { ...samples, data };
  return repaint(samples, (rgb, first) => {
    for (let at = first; at < first + 3; at++) rgb[at] = data[at] >> 8;
  });
};

export const readHeif: Reader = async (original, limits, warnings) => {
  const item = primaryItem(original);
  const animated = boxIn(original, 'moov') !== undefined;
  if (!item)
    throw animated ? unreadPicture('a HEIF animation with no still picture') : new Damage('it holds no picture');
  const { codec, cicp, premultiplied } = item;
  const brand = BRANDS[codec];
  if (!brand) throw unreadPicture(`a HEIF picture coded as ${quote(codec)}`);
  if (animated) warnFirstOnly(warnings, 'animation');

  const file = withBrand(original, brand);
  const first = await input(file).metadata();
  const page = first.pagePrimary ?? 0;
  const header = page === 0 ? first : await input(file, { page }).metadata();
  const picture = asItIs(file, header, limits, { page });
  // A profile wins over code points, except for HDR, which a profile cannot describe.
  const named = cicp && (!header.icc || cicp.transfer === PQ || cicp.transfer === HLG);
  const convert = named ? converterFor(cicp, warnings) : undefined;
  if (codec === 'av01' && !convert && !premultiplied) return picture;
  return {
    ...picture,
    async load() {
      const samples = await (codec === 'av01' ? samplesOf(file, header, { page }) : decodeHeic(file, page, picture));
      if (premultiplied) unpremultiply(samples);
      return convert ? pipelinesOf(convert(samples)) : pipelinesOf(toBytes(samples), header.icc);
    },
  };
};
