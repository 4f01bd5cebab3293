// Writers for the formats that sharp cannot write.
import sharp from 'sharp';

export function bmpOf(rgb, width, height) {
  const rowBytes = (width * 3 + 3) & ~3;
  const file = Buffer.alloc(54 + rowBytes * height);
  file.write('BM');
  for (const [at, value] of [
    [2, file.length],
    [10, 54],
    [14, 40],
    [18, width],
    [22, height],
    [26, 0x180001],
  ])
    file.writeUInt32LE(value, at);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const at = 54 + (height - 1 - Math.floor(pixel / width)) * rowBytes + (pixel % width) * 3;
    file.set([rgb[pixel * 3 + 2], rgb[pixel * 3 + 1], rgb[pixel * 3]], at);
  }
  return file;
}

/** The same picture in every format that can be made here, by name. */
export async function inEveryFormat(rgb, width, height) {
  const image = () => sharp(rgb, { raw: { width, height, channels: 3 } });
  const png = await image().png().toBuffer();
  const embedded = `<image width="${width}" height="${height}" href="data:image/png;base64,${png.toString('base64')}"/>`;
  return {
    png,
    'interlaced png': await image().png({ progressive: true }).toBuffer(),
    jpeg: await image().jpeg({ quality: 95, chromaSubsampling: '4:4:4' }).toBuffer(),
    'progressive jpeg': await image().jpeg({ quality: 95, chromaSubsampling: '4:4:4', progressive: true }).toBuffer(),
    webp: await image().webp({ lossless: true }).toBuffer(),
    gif: await image().gif({ dither: 0, effort: 1 }).toBuffer(),
    tiff: await image().tiff({ compression: 'lzw' }).toBuffer(),
    avif: await image().avif({ quality: 90, effort: 0 }).toBuffer(),
    svg: Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${embedded}</svg>`),
    bmp: bmpOf(rgb, width, height),
    ppm: Buffer.concat([Buffer.from(`P6\n# card\n${width} ${height}\n255\n`), rgb]),
    'plain ppm': Buffer.from(`P3 ${width} ${height} 255\r\n${[...rgb].join(' ')}\r\n`),
  };
}
