import type { Rgb } from '../../core/color.ts';
import type { Focus } from '../../core/focus.ts';
import type { Size } from './pixels.ts';

export const FITS = ['contain', 'cover', 'fill'] as const;
export const KERNELS = ['nearest', 'cubic', 'lanczos'] as const;

export interface Frame extends Size {
  readonly fit: (typeof FITS)[number];
  /** What `cover` keeps. */
  readonly focus?: Focus;
  readonly kernel?: (typeof KERNELS)[number];
  /** Behind transparency and in the margins. Without one those stay transparent, and the result is RGBA. */
  readonly background?: Rgb;
  /** How many times as tall as wide a pixel of the frame is shown. */
  readonly rowHeight?: number;
}
