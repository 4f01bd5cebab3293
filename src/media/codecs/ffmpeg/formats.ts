// The containers that are left to ffmpeg. It passes over a cut or a second file in silence, so their ends are found here.
import { isPlaceholder } from '../../../audio/files/chunks.ts';
import { adtsBytesAt, type Format } from '../sniff.ts';

export interface Container {
  readonly demuxer: string;
  /** Its index may follow its sound. */
  readonly seeks?: boolean;
  /** Where the file says that it ends. Nothing, where it does not say, as when it was written to a pipe. */
  endOf(file: Buffer): number | undefined;
}

const ASF_PROPERTIES = Buffer.from('a1dcab8c47a9cf118ee400c00c205365', 'hex');
const ASF = { sizeAt: 40, flagsAt: 88, broadcast: 1 } as const;

/** By the last byte of a start code. */
const MPEG = { end: 0xb9, pack: 0xba } as const;

const sizeOf = (wide: bigint): number | undefined => (wide > 0n && wide < 2n ** 53n ? Number(wide) : undefined);

const hasTypeAt = (file: Buffer, at: number): boolean => /^[\w \xa9]{4}$/.test(file.toString('latin1', at, at + 4));

/** Steps over parts while `bytesAt` finds one. Infinity is a part that runs to the end. */
function endOfParts(
  file: Buffer,
  from: number,
  headBytes: number,
  bytesAt: (at: number) => number,
): number | undefined {
  let at = from;
  while (at + headBytes <= file.length) {
    const bytes = bytesAt(at);
    if (bytes <= 0) break;
    at += bytes;
  }
  return at < Infinity ? at : undefined;
}

function endOfBoxes(file: Buffer): number | undefined {
  return endOfParts(file, 0, 8, (at) => {
    if (!hasTypeAt(file, at + 4) || (at > 0 && file.toString('latin1', at + 4, at + 8) === 'ftyp')) return 0;
    const size = file.readUInt32BE(at);
    return (size === 1 && at + 16 <= file.length ? sizeOf(file.readBigUInt64BE(at + 8)) : size) || Infinity;
  });
}

function endOfCaf(file: Buffer): number | undefined {
  return endOfParts(file, 8, 12, (at) => {
    if (!hasTypeAt(file, at) || file.toString('latin1', at, at + 4) === 'caff') return 0;
    const size = file.readBigInt64BE(at + 4);
    return size < 0n ? Infinity : 12 + Number(size);
  });
}

function endOfAsf(file: Buffer): number | undefined {
  const at = file.indexOf(ASF_PROPERTIES);
  if (at < 0 || at + ASF.flagsAt >= file.length || file[at + ASF.flagsAt] & ASF.broadcast) return undefined;
  return sizeOf(file.readBigUInt64LE(at + ASF.sizeAt));
}

/** A stream has no end of its own, so it is known only to be cut, where its last part overruns the file. */
const overrun = (file: Buffer, end = 0): number | undefined => (end > file.length ? end : undefined);

function programPartBytes(file: Buffer, at: number): number {
  if (file.readUIntBE(at, 3) !== 1) return 0;
  if (file[at + 3] === MPEG.end) return 4;
  if (file[at + 3] !== MPEG.pack) return 6 + file.readUInt16BE(at + 4);
  return file[at + 4] >> 6 === 1 ? 14 + (file[at + 13] & 7) : 12;
}

function endOfChunk(size: number): number | undefined {
  return size > 36 && !isPlaceholder(size) ? 8 + size : undefined;
}

function repeatOf(file: Buffer, signatureBytes: number): number | undefined {
  const at = file.indexOf(file.subarray(0, signatureBytes), 1);
  return at < 0 ? undefined : at;
}

export const CONTAINERS: Readonly<Record<Exclude<Format, 'MP3' | 'FLAC'>, Container>> = {
  M4A: { demuxer: 'mov', seeks: true, endOf: endOfBoxes },
  CAF: { demuxer: 'caf', seeks: true, endOf: endOfCaf },
  AIFF: { demuxer: 'aiff', seeks: true, endOf: (file) => endOfChunk(file.readUInt32BE(4)) },
  WAV: { demuxer: 'wav', endOf: (file) => endOfChunk(file[3] === 0x58 ? file.readUInt32BE(4) : file.readUInt32LE(4)) },
  W64: { demuxer: 'w64', endOf: (file) => (file.length < 24 ? 24 : sizeOf(file.readBigUInt64LE(16))) },
  AU: {
    demuxer: 'au',
    endOf: (file) => (file.readInt32BE(8) > 0 ? file.readUInt32BE(4) + file.readUInt32BE(8) : undefined),
  },
  WMA: { demuxer: 'asf', endOf: endOfAsf },
  AMR: { demuxer: 'amr', endOf: (file) => repeatOf(file, '#!AMR'.length) },
  WebM: { demuxer: 'matroska', endOf: (file) => repeatOf(file, 8) },
  Ogg: { demuxer: 'ogg', endOf: () => undefined },
  AAC: {
    demuxer: 'aac',
    endOf: (file) =>
      overrun(
        file,
        endOfParts(file, 0, 7, (at) => adtsBytesAt(file, at)),
      ),
  },
  MPEG: {
    demuxer: 'mpeg',
    endOf: (file) =>
      overrun(
        file,
        endOfParts(file, 0, 6, (at) => programPartBytes(file, at)),
      ),
  },
};

/** A file for ffmpeg to read. */
export interface Foreign {
  readonly format: keyof typeof CONTAINERS;
  readonly bytes: Uint8Array;
  readonly cut: boolean;
  /** Where one of our own readers has named it. */
  readonly codec?: string;
}
