// What a receiver tells its listener.
import type { ColorRange } from '../color.ts';

export interface PictureStart {
  /** The plain mode's id, even for a variant. */
  readonly mode: string;
  /** Another program's form of the mode, such as `robot36@libsstv`. */
  readonly variant: string | null;
  readonly width: number;
  readonly height: number;
  /** From the start of the recording to the header, or to the first line where no header was heard. */
  readonly startMs: number;
}

/** A row as it first arrives. The finished picture is straighter and cleaner. */
export interface PictureLine {
  readonly row: number;
  /** Three bytes a pixel. */
  readonly rgb: Uint8Array<ArrayBuffer>;
}

export interface Picture extends PictureStart {
  readonly endMs: number;
  /** Every row was received. */
  readonly complete: boolean;
  /** The rows received are `lines` of them from `firstLine` down. The others are black. */
  readonly firstLine: number;
  readonly lines: number;
  /** Positive for a signal that was too long. */
  readonly ppm: number;
  /** Heard minus nominal, as a mean over the picture. */
  readonly offsetHz: number;
  /** Over the noise in 2500 Hz, in the median line. */
  readonly snrDb: number;
  /** The one that its levels were read in. RGB and mono modes have only `full`. */
  readonly range: ColorRange;
  readonly fskId: string | null;
  /** Three bytes a pixel, row by row. */
  readonly rgb: Uint8Array<ArrayBuffer>;
}

/** A header that names no known mode. The lines after it are read if they are those of a known one. */
export interface UnknownVis {
  readonly type: 'vis8' | 'vis16' | 'narrow24';
  readonly code: number;
  readonly startMs: number;
}

/** A signal that has the lines of a mode, but cannot be read as it is tuned. */
export interface Mistuning {
  /** Heard minus nominal, at the sync. */
  readonly offsetHz: number;
  /** Its high and low pitches are exchanged, as on the wrong sideband. */
  readonly mirrored: boolean;
  readonly startMs: number;
}

export interface Listener {
  start?(start: PictureStart): void;
  /** Asked at each picture's start. If not, no time is spent on drawing its lines early. */
  wantsLines?(): boolean;
  line?(line: PictureLine): void;
  picture(picture: Picture): void;
  unknownVis?(header: UnknownVis): void;
  mistuned?(signal: Mistuning): void;
}
