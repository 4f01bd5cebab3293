import type { Sharp } from 'sharp';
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

const centred = (inner: Size, outer: Size): Size & { left: number; top: number } => ({
  width: inner.width,
  height: inner.height,
  left: Math.floor((outer.width - inner.width) / 2),
  top: Math.floor((outer.height - inner.height) / 2),
});

const whole = (width: number, height: number): Size => ({
  width: Math.max(1, Math.round(width)),
  height: Math.max(1, Math.round(height)),
});

function scale(picture: Scalable, frame: Frame): Sharp {
  const { width, height, fit, rowHeight = 1 } = frame;
  const kernel = frame.kernel === 'lanczos' ? 'lanczos3' : frame.kernel;
  const resize = (size: Size, region: Size = picture): Sharp => {
    // libvips enlarges half a pixel off centre. Extracting makes it turn the picture upright first, so that the shift
    // is the same for every EXIF orientation; it also rules out shrink-on-load.
    const enlarged = picture.format !== 'SVG' && (size.width > picture.width || size.height > picture.height);
    const image = region === picture && !enlarged ? picture.read() : picture.read().extract(centred(region, picture));
    return image.resize(size.width, size.height, { fit: 'fill', kernel, fastShrinkOnLoad: false });
  };
  if (picture.width === width && picture.height === height) return picture.read();
  if (fit === 'fill') return resize(frame);

  const factor = (fit === 'cover' ? Math.max : Math.min)(width / picture.width, (height * rowHeight) / picture.height);
  const scaled = whole(picture.width * factor, (picture.height * factor) / rowHeight);
  if (fit === 'contain') {
    const { left, top } = centred(scaled, frame);
    const margins = { left, top, right: width - scaled.width - left, bottom: height - scaled.height - top };
    return resize(scaled).extend({ ...margins, background: frame.background ?? TRANSPARENT });
  }
  if (scaled.width * scaled.height <= MAX_OVERSHOOT * width * height)
    return resize(scaled).extract(centred(frame, scaled));
  return resize(frame, whole(width / factor, (height * rowHeight) / factor));
}

/** The pipeline that gives a frame's raw pixels. A picture of exactly the frame's size is taken pixel for pixel. */
export function framed(picture: Scalable, frame: Frame): Sharp {
  const { background } = frame;
  const scaled = scale(picture, frame);
  return (background ? scaled.flatten({ background }) : scaled.ensureAlpha()).raw();
}
