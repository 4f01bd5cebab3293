// biome-ignore-all lint/suspicious/noControlCharactersInRegex: signatures are binary
// The bytes decide a recording's format, never a name or a content type.
import { sniffPcm } from '../../audio/files/sniff.ts';
import { afterTags } from '../../audio/files/tags.ts';
import { asBuffer } from '../../core/bytes.ts';
import { type Identity, identify } from '../identify.ts';
import { findMp3Frame, freeBytesAt, readMp3Frame } from './mp3/frames.ts';
import { readMp3Tag } from './mp3/tag.ts';

/** Matched against the first bytes, as Latin-1. These are too long for raw samples to match by chance. */
const SIGNATURES = [
  ['FLAC', /^fLaC/],
  ['Ogg', /^OggS/],
  ['WebM', /^\x1aE\xdf\xa3/],
  ['M4A', /^.{4}(ftyp(?!hei|hev|avi|m[is]f1|crx )|moov|styp)|^\0.{3}(mdat|wide)|^\0\0..(free|skip)/s],
  ['AMR', /^#!AMR/],
  ['CAF', /^caff\0/],
  ['W64', /^riff\.\x91\xcf\x11/],
  ['WMA', /^0&\xb2u\x8ef/],
  ['MPEG', /^\0\0\x01\xba/],
] as const;

type SignedFormat = (typeof SIGNATURES)[number][0];

export type Format = NonNullable<ReturnType<typeof sniffPcm>> | SignedFormat | 'MP3' | 'AAC';

/** Files cut from a broadcast begin inside a frame. */
const SEARCH_BYTES = 16384;

/** Too few for a run of frames. */
const SHORT_BYTES = 1024;

const ADTS_HEAD_BYTES = 7;
const CONVINCING_RUN = 4;

/** Quiet µ-law is full of what look like headers. */
const CERTAIN_RUN = 32;

/** Two bytes are all that these are known by, so only their frames can prove it. */
export const isWeak = ({ name }: Identity): boolean => /MP3|AAC/.test(name);

/** The formats that say what they are, besides those of plain PCM. */
export function sniffSigned(bytes: Uint8Array): SignedFormat | undefined {
  const opening = asBuffer(bytes).toString('latin1', 0, 16);
  return SIGNATURES.find(([, signature]) => signature.test(opening))?.[0];
}

/** The length of the AAC frame that begins here, or 0. */
export function adtsBytesAt(file: Buffer, at: number): number {
  if (at + ADTS_HEAD_BYTES > file.length || (file.readUInt16BE(at) & 0xfff6) !== 0xfff0) return 0;
  const length = (file.readUIntBE(at + 3, 3) >> 5) & 0x1fff;
  return length > ADTS_HEAD_BYTES && ((file[at + 2] >> 2) & 15) < 13 ? length : 0;
}

/** Where the first run of AAC frames begins. One at the very start may be shorter, if the file is. */
export function findAdts(file: Buffer, end: number = SEARCH_BYTES): number | undefined {
  for (let start = 0; start < end; start++) {
    let [at, found] = [start, 0];
    for (; found < CONVINCING_RUN && adtsBytesAt(file, at) > 0; found++) at += adtsBytesAt(file, at);
    if (found === CONVINCING_RUN || (start === 0 && found > 0 && at + ADTS_HEAD_BYTES > file.length)) return start;
  }
  return undefined;
}

function isFramedBy(file: Buffer, bytesAt: (at: number) => number): boolean {
  let [at, found] = [0, 0];
  for (; found < CERTAIN_RUN && bytesAt(at) > 0; found++) at += bytesAt(at);
  return found === CERTAIN_RUN || (found >= CONVINCING_RUN && at <= file.length && afterTags(file, at) === file.length);
}

/** What is so sure that it overrules a caller who says that this is raw PCM. */
export function sniffCertain(body: Buffer): Format | undefined {
  if (isFramedBy(body, (at) => adtsBytesAt(body, at))) return 'AAC';
  if (isFramedBy(body, (at) => readMp3Frame(body, at)?.bytes ?? 0)) return 'MP3';
  const first = readMp3Frame(body, 0, freeBytesAt(body, 0));
  if (first && readMp3Tag(body.subarray(0, first.bytes), first)) return 'MP3';
  return sniffPcm(body) ?? sniffSigned(body);
}

/** The frames of MP3 and AAC are looked for further on too, but not inside a file that is plainly something else. */
export function sniffAudio(body: Buffer, tagged: boolean): Format | undefined {
  const signed = sniffPcm(body) ?? sniffSigned(body);
  if (signed) return signed;
  if (findAdts(body, 1) === 0) return 'AAC';
  const start = afterTags(body, 0);
  if (findMp3Frame(body, start, start + 1) === start || freeBytesAt(body, start)) return 'MP3';
  const found = identify(body);
  if (found && !isWeak(found)) return undefined;
  const rest = body.subarray(start);
  const [mp3At = Infinity, aacAt = Infinity] = [
    findMp3Frame(rest, 0, tagged ? undefined : SEARCH_BYTES),
    findAdts(body),
  ];
  if (aacAt < start + mp3At) return 'AAC';
  const cutEarly = rest.length < (found ? SHORT_BYTES : 4) && (tagged || found);
  return mp3At < Infinity || cutEarly ? 'MP3' : undefined;
}
