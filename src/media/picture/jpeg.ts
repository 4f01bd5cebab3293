// libjpeg only warns, both of a camera's harmless slips and of lost picture data, and sharp fails on every warning or
// on none. So the harmless ones are mended here, and every warning that is left is fatal.

import { Damage } from './pixels.ts';

const MARKER = { start: 0xd8, end: 0xd9, scan: 0xda, baseline: 0xc0, extended: 0xc1, progressive: 0xc2 } as const;
const END_MARK = Buffer.from([0xff, MARKER.end]);

/**
 * Ends a single scan in place of the mark. libvips overlooks a warning in the last rows, but not the end of the file:
 * these stuffed bytes are enough for the decoder's look-ahead, and not for any blocks that were lost.
 */
const LOOK_AHEAD = Buffer.from('ff00'.repeat(8), 'hex');

const COEFFICIENTS = 64;

/** Those of a sequential scan: the first coefficient, the last, and no refinement. */
const SEQUENTIAL_PARAMETERS = Buffer.from([0, COEFFICIENTS - 1, 0]);

/** Far more than any camera writes, and few enough that walking them takes no time. */
const MAX_SEGMENTS = 20_000;

interface Segment {
  readonly marker: number;
  /** With its marker and length. */
  readonly bytes: Buffer;
  readonly end: number;
}

/** Skips junk and coded data alike: a stuffed zero, a fill byte or a restart mark begins no segment. */
function* segmentsOf(file: Buffer): Generator<Segment> {
  let count = 0;
  for (let at = file.indexOf(0xff, 2); at >= 0 && at + 1 < file.length; at = file.indexOf(0xff, at)) {
    const marker = file[at + 1];
    if (marker <= 1 || marker === 0xff || (marker >= 0xd0 && marker <= MARKER.start)) {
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

/** A file cut between two scans decodes without a complaint, to a blurred or grey picture. */
function assertAllScans(file: Buffer, components: number, progressive: boolean): void {
  const finished = new Set<number>();
  for (const { marker, bytes } of segmentsOf(file)) {
    if (marker === MARKER.end) return;
    if (marker !== MARKER.scan) continue;
    const [first, last, refinement] = progressive ? bytes.subarray(-3) : SEQUENTIAL_PARAMETERS;
    if ((refinement & 0x0f) !== 0) continue;
    for (let index = 0; index < bytes[4]; index++) {
      for (let coefficient = first; coefficient <= last; coefficient++)
        finished.add(bytes[5 + 2 * index] * 256 + coefficient);
    }
  }
  if (finished.size < components * COEFFICIENTS) throw new Damage('its last scans are missing');
}

/** Drops junk between the headers, corrects the scan parameters that some phones leave at zero, and adds a missing end mark. */
export function mendJpeg(file: Buffer): Buffer {
  const headers: Segment[] = [];
  for (const segment of segmentsOf(file)) {
    headers.push(segment);
    if (segment.marker === MARKER.scan) break;
  }
  const scan = headers.at(-1);
  const frame = headers.find(({ marker }) => marker >= MARKER.baseline && marker <= MARKER.progressive);
  if (scan?.marker !== MARKER.scan || !frame) return file;

  const progressive = frame.marker === MARKER.progressive;
  const components = frame.bytes[9];
  const ended = file.subarray(-2).equals(END_MARK);
  const severalScans = progressive || scan.bytes[4] < components;
  if (!ended && severalScans) assertAllScans(file, components, progressive);

  const head = Buffer.concat([file.subarray(0, 2), ...headers.map(({ bytes }) => bytes)]);
  if (!progressive) SEQUENTIAL_PARAMETERS.copy(head, head.length - 3);
  if (ended && head.equals(file.subarray(0, scan.end))) return file;
  return Buffer.concat([head, file.subarray(scan.end), severalScans ? END_MARK : LOOK_AHEAD]);
}
