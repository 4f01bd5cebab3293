// The tags that taggers put around sound of any format.

const ID3_HEAD_BYTES = 10;
const ID3_FOOTER_FLAG = 0x10;
const APE_HEAD_BYTES = 32;
const APE_HEADER_FLAG = 0x20;

/** A Lyrics3 tag states its size in six digits. */
const LARGEST_LYRICS_BYTES = 1_000_015;

/** Enough of a tag to tell its length. */
export const TAG_HEAD_BYTES = APE_HEAD_BYTES;

const id3Bytes = (tag: Buffer): number =>
  ID3_HEAD_BYTES * (tag[5] & ID3_FOOTER_FLAG ? 2 : 1) +
  tag.subarray(6, ID3_HEAD_BYTES).reduce((sum, byte) => sum * 128 + (byte & 127), 0);

/** A header's size counts all that follows it. A footer that stands alone is all that is left. */
const apeBytes = (tag: Buffer): number => APE_HEAD_BYTES + (tag[23] & APE_HEADER_FLAG ? tag.readUInt32LE(12) : 0);

function lyricsBytes(tag: Buffer): number {
  const end = tag.toString('latin1', 0, LARGEST_LYRICS_BYTES).search(/LYRICS(200|END)/);
  return end < 0 ? LARGEST_LYRICS_BYTES : end + 'LYRICS200'.length;
}

const ID3 = /^ID3[^\xff]{7}/;

const TAGS: readonly (readonly [RegExp, (tag: Buffer) => number])[] = [
  [ID3, id3Bytes],
  [/^TAG\+/, () => 227],
  [/^TAG/, () => 128],
  [/^APETAGEX/, apeBytes],
  [/^LYRICSBEGIN/, lyricsBytes],
];

/** The length of the tag that begins here, or 0. */
export function tagBytesAt(bytes: Buffer, at: number): number {
  const opening = bytes.toString('latin1', at, at + 11);
  return TAGS.find(([signature]) => signature.test(opening))?.[1](bytes.subarray(at)) ?? 0;
}

/** Steps over tags, zeros that pad, and the line end of a careless upload. */
export function afterTags(bytes: Buffer, from: number): number {
  let at = from;
  while (at < bytes.length) {
    const step = bytes[at] === 0 || bytes[at] === 10 || bytes[at] === 13 ? 1 : tagBytesAt(bytes, at);
    if (step === 0) return at;
    at += step;
  }
  return bytes.length;
}

/** Taggers put ID3 before MP3 and AAC, and some before any other format too. */
export function afterId3(bytes: Buffer): Buffer {
  let at = 0;
  while (ID3.test(bytes.toString('latin1', at, at + ID3_HEAD_BYTES))) at += id3Bytes(bytes.subarray(at));
  return bytes.subarray(at);
}
