// Reads the pages of an Ogg file, and the packets in them.
import { asBuffer } from '../../../core/bytes.ts';
import { oggCrc } from '../crc.ts';

export const OGG = {
  capture: 'OggS',
  flagsAt: 5,
  granuleAt: 6,
  serialAt: 14,
  sequenceAt: 18,
  crcAt: 22,
  lacingAt: 27,
  continued: 1,
  first: 2,
  last: 4,
  /** A packet goes on while its segments are full. */
  fullSegment: 255,
} as const;

export interface OggPage {
  readonly at: number;
  readonly bytes: Buffer;
  readonly body: Buffer;
  readonly lacing: Buffer;
  readonly flags: number;
  readonly serial: number;
  readonly sequence: number;
  /** The time at the end of the last packet that ends here, or -1. */
  readonly granule: number;
}

/** The check is over the page with its own field as zero. */
export const pageCrc = (page: Uint8Array): number =>
  oggCrc(page.subarray(OGG.crcAt + 4), oggCrc(new Uint8Array(4), oggCrc(page.subarray(0, OGG.crcAt))));

function readPage(file: Buffer, at: number): OggPage | undefined {
  const bodyAt = at + OGG.lacingAt + file[at + OGG.lacingAt - 1];
  if (!(bodyAt <= file.length) || file[at + 4] !== 0) return undefined;
  const lacing = file.subarray(at + OGG.lacingAt, bodyAt);
  const end = lacing.reduce((sum, size) => sum + size, bodyAt);
  const bytes = file.subarray(at, end);
  if (end > file.length || pageCrc(bytes) !== bytes.readUInt32LE(OGG.crcAt)) return undefined;
  return {
    at,
    bytes,
    body: file.subarray(bodyAt, end),
    lacing,
    flags: bytes[OGG.flagsAt],
    serial: bytes.readUInt32LE(OGG.serialAt),
    sequence: bytes.readUInt32LE(OGG.sequenceAt),
    granule: Number(bytes.readBigInt64LE(OGG.granuleAt)),
  };
}

/** The pages that are whole and sound. */
export function* oggPages(bytes: Uint8Array): Generator<OggPage> {
  const file = asBuffer(bytes);
  for (let at = file.indexOf(OGG.capture); at >= 0; ) {
    const page = readPage(file, at);
    if (page) yield page;
    at = file.indexOf(OGG.capture, at + (page?.bytes.length ?? 1));
  }
}

/** Puts together the packets of one stream, page by page. A packet that lost a page is left out. */
export class PacketReader {
  #begun: Uint8Array[] | undefined;
  #expected = 0;

  /** The packets that end on this page, each as its pieces, which are views of the pages. */
  read(page: OggPage): Uint8Array[][] {
    let begun = this.#begun;
    if (!(page.flags & OGG.continued)) begun = [];
    else if (page.sequence !== this.#expected) begun = undefined;
    const packets: Uint8Array[][] = [];
    let [start, end] = [0, 0];
    for (const size of page.lacing) {
      end += size;
      if (size === OGG.fullSegment) continue;
      if (begun) packets.push([...begun, page.body.subarray(start, end)]);
      [begun, start] = [[], end];
    }
    if (end > start) begun?.push(page.body.subarray(start, end));
    [this.#begun, this.#expected] = [begun, page.sequence + 1];
    return packets;
  }
}
