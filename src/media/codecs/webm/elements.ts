// Walks the elements of one WebM or Matroska file, sized or not, and finds its way again after damage.

/** Those that are read, or that may lie among the clusters. */
export const ID = {
  ebml: 0x1a45dfa3,
  segment: 0x18538067,
  seekHead: 0x114d9b74,
  info: 0x1549a966,
  timestampScale: 0x2ad7b1,
  tracks: 0x1654ae6b,
  trackEntry: 0xae,
  trackNumber: 0xd7,
  trackType: 0x83,
  codecId: 0x86,
  codecPrivate: 0x63a2,
  codecDelay: 0x56aa,
  contentEncodings: 0x6d80,
  audio: 0xe1,
  rate: 0xb5,
  channels: 0x9f,
  bitDepth: 0x6264,
  cluster: 0x1f43b675,
  timestamp: 0xe7,
  silentTracks: 0x5854,
  position: 0xa7,
  previousSize: 0xab,
  simpleBlock: 0xa3,
  blockGroup: 0xa0,
  block: 0xa1,
  discardPadding: 0x75a2,
  cues: 0x1c53bb6b,
  attachments: 0x1941a469,
  chapters: 0x1043a770,
  tags: 0x1254c367,
  void: 0xec,
  crc: 0xbf,
} as const;

interface Element {
  readonly id: number;
  readonly bodyAt: number;
  /** Absent where the size is left open, as a browser or a pipe leaves it. */
  readonly end?: number;
}

const KNOWN: ReadonlySet<number> = new Set(Object.values(ID));
const STEPPED_INTO: ReadonlySet<number> = new Set([ID.segment, ID.cluster]);
const CLUSTER_ID = Buffer.from(ID.cluster.toString(16), 'hex');
const FIRST_ID_BYTE = 0x10;
const WIDEST = { id: 4, size: 8 } as const;

/** An id and a number each say their own width, by the zeros that they begin with. */
export const widthAt = (file: Buffer, at: number): number => Math.clz32(file[at]) - 23;

/** Nothing, where all its bits are set. */
export function numberAt(file: Buffer, at: number): number | undefined {
  const width = widthAt(file, at);
  let value = file[at] & (255 >> width);
  let open = value === 255 >> width;
  for (let place = at + 1; place < at + width; place++) {
    value = value * 256 + file[place];
    open &&= file[place] === 255;
  }
  return open ? undefined : value;
}

/** Nothing, where these bytes are no whole id and size. */
function elementAt(file: Buffer, at: number): Element | undefined {
  const sizeAt = at + widthAt(file, at);
  const bodyAt = sizeAt + widthAt(file, sizeAt);
  if (sizeAt - at > WIDEST.id || bodyAt - sizeAt > WIDEST.size || bodyAt > file.length) return undefined;
  const size = numberAt(file, sizeAt);
  return { id: file.readUIntBE(at, sizeAt - at), bodyAt, end: size === undefined ? undefined : bodyAt + size };
}

/** The ids and bodies of the whole elements in a body. */
export function* childrenOf(body: Buffer): Generator<readonly [number, Buffer]> {
  for (let child = elementAt(body, 0); child?.end && child.end <= body.length; child = elementAt(body, child.end)) {
    yield [child.id, body.subarray(child.bodyAt, child.end)];
  }
}

export function childOf(body: Buffer | undefined, wanted: number): Buffer | undefined {
  if (body) for (const [id, child] of childrenOf(body)) if (id === wanted) return child;
  return undefined;
}

export const unsignedIn = (body: Buffer | undefined): number | undefined =>
  body?.subarray(0, WIDEST.size).reduce((sum, byte) => sum * 256 + byte, 0);

/** How a walk ended: where, and whether the file should have gone on. */
export interface Ending {
  readonly at: number;
  readonly cut: boolean;
}

/** Hands on the elements at the top, in the segment and in its clusters. */
export function walk(file: Buffer, onElement: (id: number, body: Buffer) => void, onDamage: () => void): Ending {
  /** As far as the segment and its clusters declare. */
  let declaredEnd = 0;
  let inClusters = false;
  for (let at = 0; ; ) {
    const element = elementAt(file, at);
    const believed = element && (KNOWN.has(element.id) || !inClusters);
    if (believed && STEPPED_INTO.has(element.id)) {
      inClusters ||= element.id === ID.cluster;
      declaredEnd = Math.max(declaredEnd, element.end ?? 0);
      at = element.bodyAt;
    } else if (believed && element.end !== undefined && element.end <= file.length) {
      onElement(element.id, file.subarray(element.bodyAt, element.end));
      at = element.end;
    } else {
      const next = file.indexOf(CLUSTER_ID, at + 1);
      if (next >= 0 || (at < declaredEnd && declaredEnd <= file.length)) onDamage();
      if (next < 0) {
        const begun = believed || (!element && file[at] >= FIRST_ID_BYTE && file.length - at < WIDEST.id + WIDEST.size);
        return { at: Math.max(at, declaredEnd), cut: declaredEnd > file.length || (at >= declaredEnd && begun) };
      }
      at = next;
    }
  }
}
