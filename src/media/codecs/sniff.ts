import { unsupportedAudio } from '../../audio/files/faults.ts';
import { asBuffer } from '../../core/bytes.ts';
import type { Problem } from '../../core/problem.ts';
import { findMp3Frame } from './mp3/frames.ts';

export type CompressedFormat = 'FLAC' | 'Ogg' | 'WebM' | 'MP3' | 'M4A' | 'AAC';

/** Matched against the first bytes, as Latin-1. These are too long for raw samples to match by chance. */
const SIGNATURES: readonly (readonly [CompressedFormat, RegExp])[] = [
  ['FLAC', /^fLaC/],
  ['Ogg', /^OggS/],
  ['WebM', /^.E\xdf\xa3/],
  ['M4A', /^.{4}(ftyp(?!hei|avi|mif1)|moov|styp)/s],
];

const ADTS = /^\xff[\xf0\xf1\xf8\xf9]/;

/** Formats that people send and we do not read, so that the refusal can name them. */
const STRANGERS: readonly (readonly [string, RegExp])[] = [
  ['AIFF', /^FORM.{4}AIF/s],
  ['Core Audio (CAF)', /^caff/],
  ['AMR', /^#!AMR/],
  ['SILK', /^.?#!SILK/s],
  ['WMA', /^0&\xb2u/],
  ['Wave64', /^riff\./],
  ['WavPack', /^wvpk/],
  ["Monkey's Audio", /^MAC /],
  ['DSD', /^(DSD |FRM8)/],
  ['AC-3', /^\vw/],
  ['MIDI', /^MThd/],
  ['an AVI video', /^RIFF.{4}AVI /s],
  ['a picture', /^(\x89PNG|\xff\xd8\xff|GIF8|RIFF.{4}WEBP|.{4}ftyp)/s],
  ['a zip archive', /^PK/],
  ['a URL, which is never fetched', /^https?:\/\//],
];

const ID3_HEAD_BYTES = 10;
const ID3_FOOTER_FLAG = 0x10;

/** Files cut from a broadcast begin inside a frame, and some taggers leave padding. */
const MP3_SEARCH_BYTES = 16384;

const openingOf = (bytes: Uint8Array): string => asBuffer(bytes).toString('latin1', 0, 16);

/** Taggers put ID3 before MP3 and AAC, and some before FLAC too. */
export function afterId3(bytes: Uint8Array): Uint8Array {
  let rest = bytes;
  while (openingOf(rest).startsWith('ID3')) {
    const size = rest.subarray(6, ID3_HEAD_BYTES).reduce((sum, byte) => sum * 128 + (byte & 127), 0);
    rest = rest.subarray(ID3_HEAD_BYTES * (rest[5] & ID3_FOOTER_FLAG ? 2 : 1) + size);
  }
  return rest;
}

/** The formats that say what they are. */
export function sniffSigned(bytes: Uint8Array): CompressedFormat | undefined {
  const opening = openingOf(bytes);
  return SIGNATURES.find(([, signature]) => signature.test(opening))?.[0];
}

function refusal(opening: string): Problem {
  const stranger = STRANGERS.find(([, signature]) => signature.test(opening))?.[0];
  return unsupportedAudio(stranger ? `This is ${stranger}.` : 'This is not audio in a format that is read.');
}

/** The bytes decide, never a name or a content type. */
export function sniffCompressed(bytes: Uint8Array): CompressedFormat {
  const body = afterId3(bytes);
  const opening = openingOf(body);
  const signed = sniffSigned(body);
  if (signed) return signed;
  if (ADTS.test(opening)) return 'AAC';
  if (STRANGERS.some(([, signature]) => signature.test(opening))) throw refusal(opening);
  if (body.length < bytes.length || findMp3Frame(body, 0, MP3_SEARCH_BYTES) !== undefined) return 'MP3';
  throw refusal(opening);
}
