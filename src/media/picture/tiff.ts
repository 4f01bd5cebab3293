import { unreadPicture, warnColors, warnFirstOnly } from './pixels.ts';
import { asItIs, input, type Reader, warnIfBareCmyk } from './reader.ts';
import { type Converter, fullScale, recolored, repaint } from './recolor.ts';
import { TAG, tiffTags } from './tiff-tags.ts';

type Tags = ReturnType<typeof tiffTags>;

const PHOTOMETRIC = { rgb: 2, palette: 3, yCbCr: 6, lab: 8 } as const;
const SAMPLE_FORMAT = { signed: 2, float: 3 } as const;
const JPEG_COMPRESSIONS = [6, 7];

/** What sharp's libtiff is built without. */
const UNREAD_COMPRESSIONS: Readonly<Partial<Record<number, string>>> = {
  33003: 'JPEG 2000',
  33005: 'JPEG 2000',
  34661: 'JBIG',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  50000: 'Zstandard',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};

const UNREAD_PHOTOMETRICS: Readonly<Partial<Record<number, string>>> = {
  9: 'ICC Lab colours',
  10: 'ITU Lab colours',
  32803: "a camera's raw data",
  32844: 'LogL light',
  32845: 'LogLuv colours',
  34892: "a camera's raw data",
};

/** What a good file has that libvips refuses, or reads as black or white. */
function unreadFeature(tags: Tags): string | undefined {
  const [[bits = 1], [photometric], [format], [samples = 1]] = [
    TAG.bitsPerSample,
    TAG.photometric,
    TAG.sampleFormat,
    TAG.samplesPerPixel,
  ].map(tags);
  const compression = UNREAD_COMPRESSIONS[tags(TAG.compression)[0]];
  if (compression) return `${compression} compression`;
  if (UNREAD_PHOTOMETRICS[photometric]) return UNREAD_PHOTOMETRICS[photometric];
  if (photometric === PHOTOMETRIC.lab && samples > 3) return 'Lab colours and transparency';
  if (samples > 5) return `${samples} channels`;
  if (format === SAMPLE_FORMAT.signed && photometric !== PHOTOMETRIC.lab) return 'signed samples';
  if (format === SAMPLE_FORMAT.float)
    return photometric === PHOTOMETRIC.rgb && bits <= 32 ? undefined : `${bits}-bit floating-point samples`;
  const depths = samples === 1 || photometric === PHOTOMETRIC.palette ? [1, 2, 4, 8, 16] : [8, 16];
  return depths.includes(bits) ? undefined : `${bits}-bit samples`;
}

/** libvips converts YCbCr only where it is JPEG or subsampled, which it is unless a tag denies it. */
const staysYCbCr = (tags: Tags): boolean =>
  tags(TAG.photometric)[0] === PHOTOMETRIC.yCbCr &&
  !JPEG_COMPRESSIONS.includes(tags(TAG.compression)[0]) &&
  tags(TAG.subsampling).join() === '1,1';

/** TIFF 6.0, section 21. */
const fromYCbCr =
  (tags: Tags): Converter =>
  (samples) => {
    const { data } = samples;
    const full = fullScale(samples);
    const half = (full + 1) / 2;
    const [kr = 0.299, kg = 0.587, kb = 0.114] = tags(TAG.lumaWeights);
    const [black = 0, white = full, cb0 = half, cb1 = full, cr0 = half, cr1 = full] = tags(TAG.blackAndWhite);
    return repaint(samples, (rgb, at) => {
      const y = ((data[at] - black) * 255) / (white - black);
      const blue = y + (((data[at + 1] - cb0) * 127) / (cb1 - cb0)) * (2 - 2 * kb);
      const red = y + (((data[at + 2] - cr0) * 127) / (cr1 - cr0)) * (2 - 2 * kr);
      rgb[at] = red;
      rgb[at + 1] = (y - kr * red - kb * blue) / kg;
      rgb[at + 2] = blue;
    });
  };

export const readTiff: Reader = async (file, limits, warnings) => {
  const tags = tiffTags(file);
  const unread = unreadFeature(tags);
  if (unread) throw unreadPicture(`a TIFF with ${unread}`);
  // libtiff warns of tags that are out of order or badly ended. Lost pixels are errors, except inside JPEG.
  const options = { failOn: JPEG_COMPRESSIONS.includes(tags(TAG.compression)[0]) ? 'warning' : 'error' } as const;
  const header = await input(file, options).metadata();
  const picture = asItIs(file, header, limits, options);
  if (tags(TAG.subfileType)[0] & 1) {
    const cause = `Only the file's ${picture.width} x ${picture.height} preview is used, as a camera's raw data is not read.`;
    warnings.add({ code: 'first-picture', detail: `${cause} Export it as JPEG.` });
  } else if ((header.pages ?? 1) > 1) warnFirstOnly(warnings, 'TIFF');
  warnIfBareCmyk(header, warnings);
  if (tags(TAG.sampleFormat)[0] === SAMPLE_FORMAT.float)
    warnColors(warnings, "The TIFF's floating-point samples are taken as linear light");
  return staysYCbCr(tags) ? recolored(picture, file, header, fromYCbCr(tags), options) : picture;
};
