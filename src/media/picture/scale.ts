import type { Sharp } from 'sharp';
import { ANCHORS, type Anchor, findAnchor } from './focus.ts';
import type { Frame } from './frame.ts';
import type { Size } from './pixels.ts';

/** A picture's size as it is meant to be seen, and a way to start a pipeline that reads it upright. */
export interface Scalable extends Size {
  readonly format: string;
  read(): Sharp;
}

/** Past this, scaling the whole picture to crop it costs more than JPEG's shrink-on-load saves. */
const MAX_OVERSHOOT = 4;

const TRANSPARENT = { r: 0, g: 0, b: 0, alpha: 0 };

const placed = (inner: Size, outer: Size, { x, y }: Anchor): Size & { left: number; top: number } => ({
  width: inner.width,
  height: inner.height,
  left: Math.floor((outer.width - inner.width) * x),
  top: Math.floor((outer.height - inner.height) * y),
});

const whole = (width: number, height: number): Size => ({
  width: Math.max(1, Math.round(width)),
  height: Math.max(1, Math.round(height)),
});

const isExact = (picture: Size, frame: Size): boolean =>
  picture.width === frame.width && picture.height === frame.height;

async function anchorOf(picture: Scalable, frame: Frame): Promise<Anchor> {
  const { fit, focus = 'center', rowHeight = 1 } = frame;
  if (fit !== 'cover' || isExact(picture, frame)) return ANCHORS.center;
  if (focus !== 'auto') return ANCHORS[focus];
  const narrowing = frame.width / (frame.height * rowHeight) / (picture.width / picture.height);
  return findAnchor(picture.read(), { width: Math.min(1, narrowing), height: Math.min(1, 1 / narrowing) });
}

function scale(picture: Scalable, frame: Frame, anchor: Anchor): Sharp {
  const { width, height, fit, rowHeight = 1 } = frame;
  const kernel = frame.kernel === 'lanczos' ? 'lanczos3' : frame.kernel;
  const resize = (size: Size, region: Size = picture): Sharp => {
    // libvips enlarges half a pixel off centre. Extracting makes it turn the picture upright first, so that the shift
    // is the same for every EXIF orientation; it also rules out shrink-on-load.
    const enlarged = picture.format !== 'SVG' && (size.width > picture.width || size.height > picture.height);
    const image =
      region === picture && !enlarged ? picture.read() : picture.read().extract(placed(region, picture, anchor));
    return image.resize(size.width, size.height, { fit: 'fill', kernel, fastShrinkOnLoad: false });
  };
  if (isExact(picture, frame)) return picture.read();
  if (fit === 'fill') return resize(frame);

  const factor = (fit === 'cover' ? Math.max : Math.min)(width / picture.width, (height * rowHeight) / picture.height);
  const scaled = whole(picture.width * factor, (picture.height * factor) / rowHeight);
  if (fit === 'contain') {
    const { left, top } = placed(scaled, frame, anchor);
    const margins = { left, top, right: width - scaled.width - left, bottom: height - scaled.height - top };
    return resize(scaled).extend({ ...margins, background: frame.background ?? TRANSPARENT });
  }
  if (scaled.width * scaled.height <= MAX_OVERSHOOT * width * height)
    return resize(scaled).extract(placed(frame, scaled, anchor));
  return resize(frame, whole(width / factor, (height * rowHeight) / factor));
}

/** A frame's raw pixels. A picture of exactly the frame's size is taken pixel for pixel. */
export async function framed(picture: Scalable, frame: Frame): Promise<Buffer> {
  const { background } = frame;
  const scaled = scale(picture, frame, await anchorOf(picture, frame));
  return (background ? scaled.flatten({ background }) : scaled.ensureAlpha()).raw().toBuffer();
}
