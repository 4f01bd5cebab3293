import sharp from 'sharp';

const BARS = ['#fff', '#ff0', '#0ff', '#0f0', '#f0f', '#f00', '#00f', '#000'];

/** A test card of any size, as RGB: colour bars, a grey ramp, a sky and a disc. It uses no font. */
export function cardRgb(width, height) {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="800" height="616">
    <linearGradient id="grey"><stop stop-color="#000"/><stop offset="1" stop-color="#fff"/></linearGradient>
    <linearGradient id="sky" x2="1" y2="1"><stop stop-color="#24a"/><stop offset="1" stop-color="#e94"/></linearGradient>
    <rect width="800" height="616" fill="url(#sky)"/>
    ${BARS.map((fill, index) => `<rect x="${index * 100}" width="100" height="160" fill="${fill}" opacity=".75"/>`).join('')}
    <rect y="160" width="800" height="100" fill="url(#grey)"/>
    <circle cx="300" cy="440" r="130" fill="#ec8"/><path d="M520 560 640 320 760 560z" fill="#264"/>
  </svg>`;
  return sharp(Buffer.from(svg)).resize(width, height, { fit: 'fill' }).blur(0.8).removeAlpha().raw().toBuffer();
}

export const pngOf = (rgb, width, height) =>
  sharp(rgb, { raw: { width, height, channels: 3 } })
    .png({ compressionLevel: 1 })
    .toBuffer();

export const cardPng = async (width, height) => pngOf(await cardRgb(width, height), width, height);

/** Any picture file as RGB. */
export async function pixelsOf(file) {
  const { data, info } = await sharp(file)
    .removeAlpha()
    .toColourspace('srgb')
    .raw()
    .toBuffer({ resolveWithObject: true });
  const at = (x, y) => [...data.subarray((y * info.width + x) * 3, (y * info.width + x + 1) * 3)];
  return { data, width: info.width, height: info.height, at };
}
