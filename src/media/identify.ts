// biome-ignore-all lint/suspicious/noControlCharactersInRegex: signatures are binary
// Says what a file really is, so that a refusal can name what arrived. It looks only at the first bytes.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../core/bytes.ts';
import { Problem } from '../core/problem.ts';

/** `mangled` was a file until a client turned it into text, and `reference` only points to one. */
export type Kind = 'picture' | 'sound' | 'video' | 'font' | 'json' | 'text' | 'mangled' | 'reference' | 'other';

export interface Identity {
  readonly kind: Kind;
  /** Follows "This is": "a PNG picture". */
  readonly name: string;
  /** Where another format would not help: what to do instead. */
  readonly remedy?: string;
}

/** The pattern is matched against the first bytes, as Latin-1. */
type Row = readonly [pattern: RegExp, name: string, remedy?: string];

const HEAD_BYTES = 4096;

const AS_BYTES = 'Send the bytes themselves, as the body or as a file in a form.';
const AS_BINARY =
  "Download, read and send it as bytes, never as a string: in axios, responseType: 'arraybuffer'; in Node-RED, a binary buffer.";
const THROUGH_TEXT = 'a binary file that was turned into UTF-8 text on its way, which changed its bytes';
const DOWNLOAD = 'Download the file that it stands for, and send that.';
const UNPACK = 'Unpack it first.';

/** The first row that matches wins. */
// biome-ignore format: a row to a line
const ROWS: readonly (readonly [Kind, readonly Row[]])[] = [
  ['mangled', [
    [/^(\xef\xbf\xbd|\xc2\x89|\?)PNG|^(\xef\xbf\xbd){3}|^\xc3\xbf\xc3\x98|^\?{4}..(JFIF|Exif)/s, THROUGH_TEXT, AS_BINARY],
    [/^\x89PNG(\n|\r\r\n|\r\n\x1a\r\n)/s, 'a PNG picture whose line ends were converted, as if it were text', AS_BINARY],
    [/^\xff\xfe(..P\0N\0G\0|R\0I\0F\0F\0|G\0I\0F\x008\0|.{12}(J\0F\0I\0F|E\0x\0i\0f))/s, 'a binary file that was saved as UTF-16 text', 'Windows PowerShell does that with > and Out-File: save it with -OutFile or curl -o.'],
    [/^\s*\{\s*"type"\s*:\s*"Buffer"/, 'a Node.js Buffer that was written out as JSON', AS_BYTES],
    [/^(\s*\{\s*"0"\s*:\s*\d+\s*,\s*"1"|\[?(\s*-?\d{1,3}\s*,){8})/, 'an array of bytes that was written out as JSON or text', AS_BYTES],
    [/^"(\\ufffd|\xef\xbf\xbd|\xc2\x89|\xc3\xbf|\\u00[89a-f]|RIFF|GIF8)/i, 'a binary file that was written out as a JSON string', AS_BINARY],
    [/^(bytearray\()?b['"].{0,40}\\x[0-9a-f]{2}/, "the text that Python prints for bytes (b'...')", AS_BYTES],
    [/^(\[object \w+\]|<Buffer [0-9a-f]{2}|<[\w.]+ (object at 0x|name=|image mode=)|System\.Byte\[\]$|(undefined|None)$)/, 'the text that a program prints for an object, without its contents', AS_BYTES],
    [/^(0x|\\x)?(89 ?50 ?4e ?47|ff ?d8 ?ff|52 ?49 ?46 ?46|47 ?49 ?46 ?38)[0-9a-f ]{16}/i, 'a file that was written out as hexadecimal text', AS_BYTES],
    [/^\s*["']?(data:[\w/+.-]*[;,]|iVBORw0K|\/9j\/|UklGR|R0lGOD|SUQz|T2dnUw|ZkxhQw)/, 'base64 or a data: URI, where a file itself is needed', 'Decode it first.'],
    [/^\s*--[ -~]+\r?\n([\w-]+:.*\r?\n){0,4}content-disposition:/i, 'a multipart form, with its boundary, where a file itself is needed', 'Send the file alone.'],
    [/^HTTP\/[\d.]+ \d{3}/, 'an HTTP response with its headers', 'Save the body alone: with curl, leave out -i.'],
  ]],
  ['picture', [
    [/^\x89PNG/, 'a PNG picture'],
    [/^\xff\xd8\xff/, 'a JPEG picture'],
    [/^GIF8[79]a/, 'a GIF picture'],
    [/^RIFF.{4}WEBP/s, 'a WebP picture'],
    [/^(II\*\0.{4}CR|IIR[OS]|IIU\0|FUJIFILMCCD|.{4}ftypcrx )/s, "a camera's raw picture"],
    [/^(II[*+]\0|MM\0[*+])/, 'a TIFF picture'],
    [/^.{4}ftyp(.{4}){0,10}avi[fs]/s, 'an AVIF picture'],
    [/^.{4}ftyp(.{4}){0,10}(hei[cx]|hev[cx]|m[is]f1)/s, 'a HEIC picture'],
    [/^BM.{13}\0\0\0/s, 'a BMP picture'],
    [/^P[1-6]\s+[#\d]/, 'a PPM or PGM picture'],
    [/^P7\s+(#|WIDTH)|^P[Ff]\s+\d+\s+\d+\s/, 'a PAM or PFM picture'],
    [/^8BPS/, 'a Photoshop file'],
    [/^gimp xcf/, 'a GIMP file'],
    [/^(\xff\n|\0{3}.JXL )/s, 'a JPEG XL picture'],
    [/^(\xffO\xffQ|\0{3}.jP {2})/s, 'a JPEG 2000 picture'],
    [/^\0\0\x01\0[^\0]\0/, 'an icon file'],
    [/^qoif/, 'a QOI picture'],
    [/^(v\/1\x01|#\?(RADIANCE|RGBE))/s, 'an OpenEXR or Radiance picture'],
  ]],
  ['sound', [
    [/^(RIF[FX]|RF64|BW64).{4}WAVE/s, 'a WAV sound file'],
    [/^\.snd/, 'an AU sound file'],
    [/^FORM.{4}AIF/s, 'an AIFF sound file'],
    [/^fLaC/, 'a FLAC sound file'],
    [/^OggS/, 'an Ogg sound file'],
    [/^(ID3[\x02-\x04]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb])/, 'an MP3 sound file'],
    [/^\xff[\xf0\xf1\xf8\xf9]/, 'an AAC sound file'],
    [/^.{4}ftypM4[ABP] /s, 'an M4A sound file'],
    [/^caff/, 'a Core Audio (CAF) sound file'],
    [/^#!AMR/, 'an AMR sound file'],
    [/^.?#!SILK/s, 'a SILK sound file'],
    [/^riff\./, 'a Wave64 sound file'],
    [/^wvpk/, 'a WavPack sound file'],
    [/^MAC .[\x0e\x0f]/s, "a Monkey's Audio sound file"],
    [/^(DSD .\0|FRM8)/s, 'a DSD sound file'],
    [/^\vw/, 'an AC-3 sound file'],
    [/^MThd/, 'a MIDI file'],
  ]],
  ['video', [
    [/^.{4}(ftyp|styp)|^\0.{3}(moov|mdat|wide)/s, 'an MP4 video or sound file'],
    [/^\x1aE\xdf\xa3/, 'a WebM or Matroska video or sound file'],
    [/^RIFF.{4}AVI /s, 'an AVI video'],
    [/^0&\xb2u/, 'a Windows Media (WMA or WMV) file'],
    [/^\0\0\x01\xba|^G[@-_].{186}G.{187}G/s, 'an MPEG video or sound stream'],
    [/^FLV\x01/, 'a Flash video'],
  ]],
  ['font', [[/^(\0\x01\0\0\0.{7}[A-Za-z][\w/ ]{3}|OTTO\0|ttcf\0|wOF[F2])/s, 'a font']]],
  ['reference', [
    [/^\s*["']?(https?|ftp|file|blob):\S+\s*$/i, 'a URL, which is never fetched', DOWNLOAD],
    [/^version https:\/\/git-lfs/, 'a Git LFS pointer', 'Fetch the file with git lfs pull, and send that.'],
    [/^(\[InternetShortcut\]|L\0\0\0.{4}\0\0\0\0\xc0)/s, 'a shortcut', DOWNLOAD],
    [/^(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--([^-]|-(?!->))*-->\s*)*<(!doctype\s+html|html|head|body|meta|script|title)[\s>]/i, 'a web page (HTML)', 'The link led to a page, a login or an error, and not to the file: download the file itself.'],
    [/^\s*(<\?xml[^>]*>\s*)?<Error>/, "a server's error message in XML", 'The link may have expired: download the file again.'],
  ]],
  ['other', [
    [/^%PDF/, 'a PDF'],
    [/^(%!PS|\xc5\xd0\xd3\xc6)/, 'PostScript'],
    [/^\{\\rtf/, 'a rich text (RTF) document'],
    [/^PK\x03\x04.{26}(\[Content_Types\]|_rels\/|mimetype)|^\xd0\xcf\x11\xe0/s, 'an office document'],
    [/^PK\x03\x04/, 'a zip archive', UNPACK],
    [/^\x1f\x8b\x08/, 'compressed with gzip, as an .svgz or a .tgs sticker is', UNPACK],
    [/^(Rar!\x1a|7z\xbc\xaf|\xfd7zXZ|BZh\d1AY|\(\xb5\/\xfd)/, 'a compressed archive', UNPACK],
  ]],
  ['picture', [[/^(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<svg[\s>]/, 'an SVG picture']]],
  ['json', [[/^(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[{"\]])/, 'JSON']]],
];

const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 27) || (byte > 27 && byte < 32);

/** Allows for a cut inside the last character. */
const beginsAsUtf8 = (head: Buffer): boolean => [0, 1, 2, 3].some((cut) => isUtf8(head.subarray(0, head.length - cut)));

/** Read as UTF-8, each high byte becomes U+FFFD; read as Latin-1, a pair. An ASCII signature survives both. */
const wentThroughText = (head: Buffer, opening: string): boolean =>
  (opening.match(/\xef\xbf\xbd|[\xc2\xc3]/g)?.length ?? 0) >= 4 && head.includes(0);

/** Undefined for binary data of no known kind. */
export function identify(bytes: Uint8Array): Identity | undefined {
  const head = asBuffer(bytes).subarray(0, HEAD_BYTES);
  const opening = head.toString('latin1');
  const utf8 = head.length > 3 ? beginsAsUtf8(head) : isUtf8(head);
  if (utf8 && wentThroughText(head, opening)) return { kind: 'mangled', name: THROUGH_TEXT, remedy: AS_BINARY };
  for (const [kind, rows] of ROWS) {
    const row = rows.find(([pattern]) => pattern.test(opening));
    if (row) return { kind, name: row[1], remedy: row[2] };
  }
  return utf8 && head.length > 0 && !head.some(isControl) ? { kind: 'text', name: 'text' } : undefined;
}

/** Where the file has a remedy of its own, a list of formats would only mislead. */
const wordsFor = (found: Identity, remedy: string): string => `This is ${found.name}. ${found.remedy ?? remedy}`;

/**
 * A refusal's words: what arrived, and what to do. `wanted` follows "not", as in "a picture", and `remedy` says what
 * the route takes.
 */
export function describeMismatch(bytes: Uint8Array, wanted: string, remedy: string): string {
  const found = identify(bytes);
  return found ? wordsFor(found, remedy) : `This is not ${wanted} in a format that is read. ${remedy}`;
}

/** What a reader is for. */
export interface Wanted {
  readonly kinds: readonly Kind[];
  /** That of its 415. */
  readonly code: string;
  readonly remedy: string;
}

/** The 415 for a file of another kind, if the bytes are known to be one. */
export function wrongKind(bytes: Uint8Array, { kinds, code, remedy }: Wanted): Problem | undefined {
  const found = identify(bytes);
  return found && !kinds.includes(found.kind) ? new Problem(415, code, wordsFor(found, remedy)) : undefined;
}

/** A reader's error, unless it calls damaged or too large what was never its kind of file, or no longer is. */
export const withTrueCause = (error: unknown, bytes: Uint8Array, wanted: Wanted): unknown =>
  (error instanceof Problem && error.status < 429 && error.code !== 'bad-option' && wrongKind(bytes, wanted)) || error;
