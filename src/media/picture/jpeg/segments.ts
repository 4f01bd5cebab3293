import { Damage } from '../pixels.ts';

export const MARKER = {
  huffmanTables: 0xc4,
  firstRestart: 0xd0,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  restartInterval: 0xdd,
} as const;

/** Far more than any camera writes, and few enough that walking them takes no time. */
const MAX_SEGMENTS = 20_000;

export interface Segment {
  readonly marker: number;
  /** With its marker and length. */
  readonly bytes: Buffer;
  readonly end: number;
}

export interface FrameHeader {
  readonly bits: number;
  readonly width: number;
  readonly height: number;
  readonly progressive: boolean;
  readonly arithmetic: boolean;
  /** Lossless or hierarchical. */
  readonly exotic: boolean;
  /** Each has so many blocks across and down in a unit of all. */
  readonly components: readonly { readonly id: number; readonly across: number; readonly down: number }[];
}

export const isRestart = (marker: number): boolean => (marker & 0xf8) === MARKER.firstRestart;

/** Skips junk and coded data alike: a stuffed zero, a fill byte or a restart mark begins no segment. */
export function* segmentsOf(file: Buffer): Generator<Segment> {
  let count = 0;
  for (let at = file.indexOf(0xff, 2); at >= 0 && at + 1 < file.length; at = file.indexOf(0xff, at)) {
    const marker = file[at + 1];
    if (marker < 0xc0 || marker === 0xff || isRestart(marker) || marker === MARKER.start) {
      do at++;
      while (file[at] === 0xff && file[at + 1] === 0xff);
      continue;
    }
    const end = at + 2 + (marker === MARKER.end ? 0 : (file[at + 2] << 8) | file[at + 3]);
    if (end > file.length) return;
    if (++count > MAX_SEGMENTS) throw new Damage('it has too many segments');
    yield { marker, bytes: file.subarray(at, end), end };
    at = end;
  }
}

/** The frame's header, and that of the first scan. */
export function headersOf(file: Buffer): { frame: FrameHeader; scan: Segment } {
  let frame: FrameHeader | undefined;
  for (const segment of segmentsOf(file)) {
    const { marker, bytes } = segment;
    if (marker === MARKER.scan && frame) return { frame, scan: segment };
    // Three markers among those of frames are something else.
    if ((marker >> 4 !== 0xc && marker !== 0xf7) || [0xc4, 0xc8, 0xcc].includes(marker)) continue;
    frame ??= {
      bits: bytes[4],
      height: bytes.readUInt16BE(5),
      width: bytes.readUInt16BE(7),
      progressive: (marker & 3) === 2,
      arithmetic: (marker & 8) !== 0,
      exotic: (marker & 7) > 2,
      components: Array.from({ length: bytes[9] }, (_, index) => {
        const [id, sampling] = bytes.subarray(10 + 3 * index);
        return { id, across: sampling >> 4, down: sampling & 15 };
      }),
    };
  }
  throw new Damage('it ends before its picture begins');
}
