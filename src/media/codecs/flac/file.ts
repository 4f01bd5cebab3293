// The frames of a FLAC file. They state no lengths: a frame ends where its CRC holds and another begins.
import { cutHeader, warnCut, warnGap, warnTrailing } from '../../../audio/files/faults.ts';
import { afterTags } from '../../../audio/files/tags.ts';
import type { Warnings } from '../../../core/warnings.ts';
import { flacFrameCrc } from '../crc.ts';
import { Track } from '../track.ts';
import { flacCodec, flacFrameBytes, LAST_BLOCK_FLAG, readStreamInfo } from './decoder.ts';
import { type FrameHeader, frameHeadersIn } from './frames.ts';

const SIGNATURE = 'fLaC';
const COMMENTS_BLOCK = 4;
const STREAM_INFO_BYTES = 34;

/** Damage may swallow this many frames and still leave the time of the rest known. */
const MAX_LOST_FRAMES = 4096;

/** Where the frames begin, unless the file ends before them. */
function readMetadata(file: Buffer): { framesAt: number; comments?: Uint8Array } | undefined {
  let at = SIGNATURE.length;
  let comments: Uint8Array | undefined;
  for (let last = false; !last; ) {
    if (at + 4 > file.length) return undefined;
    last = (file[at] & LAST_BLOCK_FLAG) !== 0;
    const end = at + 4 + file.readUIntBE(at + 1, 3);
    if ((file[at] & ~LAST_BLOCK_FLAG) === COMMENTS_BLOCK) comments = file.subarray(at, end);
    at = end;
  }
  return at > file.length ? undefined : { framesAt: at, comments };
}

/** With the header of STREAMINFO, the signature is too long for samples to match by chance. */
function nextFileAt(file: Buffer, from: number): number {
  for (let at = file.indexOf(SIGNATURE, from); at >= 0 && at + 8 <= file.length; at = file.indexOf(SIGNATURE, at + 1)) {
    if ((file.readInt32BE(at + 4) & 0x7fffffff) === STREAM_INFO_BYTES) return at;
  }
  return file.length;
}

/** How many frames on from one header another is. */
const stepsBetween = (earlier: FrameHeader, later: FrameHeader): number =>
  (later.number - earlier.number) / (earlier.nextNumber - earlier.number);

/** Adds all but the last frame, and gives its header. */
function addFrames(body: Buffer, bits: number, track: Track, warnings: Warnings): FrameHeader | undefined {
  const { rate, channels } = track.codec.coding.layout;
  let open: FrameHeader | undefined;
  let [crc, checkedTo] = [0, 0];
  for (const header of frameHeadersIn(body)) {
    const steps = stepsBetween(open ?? { ...header, number: 0, nextNumber: header.nextNumber - header.number }, header);
    const alike = header.channels === channels && (header.rate ?? rate) === rate;
    const near = steps >= 0 && steps <= MAX_LOST_FRAMES;
    if (open) {
      crc = flacFrameCrc(body.subarray(checkedTo, header.at), crc);
      checkedTo = header.at;
      const whole = crc === 0 && (alike || steps === 1);
      const resumes = alike && near && header.bits === open.bits && (steps === 1 || header.frames === open.frames);
      // Otherwise these are samples that look like a header.
      if (!whole && !resumes) continue;
      // Damage to the next header hides the end of a frame that is itself sound.
      const length = whole ? header.at - open.at : flacFrameBytes(body.subarray(open.at, header.at), bits);
      if (length) track.add([body.subarray(open.at, open.at + length)]);
      if (!whole || !near || steps === 0) track.warnDamaged();
      else if (steps > 1) warnGap(warnings);
      if (near) track.lose(Math.max(0, Math.round((steps - (length ? 1 : 0)) * open.frames)));
    } else if (afterTags(body, 0) < header.at) {
      if (!alike) continue;
      track.warnDamaged();
      if (near) track.lose(Math.round(steps * header.frames));
    }
    [open, crc, checkedTo] = [header, 0, header.at];
  }
  return open;
}

/** One for each file, where several were joined. */
export function* flacTracks(joined: Buffer, warnings: Warnings): Generator<Track> {
  for (let file = joined; file.length > 0; ) {
    const metadata = readMetadata(file);
    if (!metadata && file === joined) throw cutHeader('FLAC');
    if (!metadata) return warnCut(warnings);
    const track = new Track(flacCodec(file, metadata.comments), file, warnings);
    const { bits, frames: declared } = readStreamInfo(file);
    const end = nextFileAt(file, metadata.framesAt);
    const body = file.subarray(metadata.framesAt, end);
    const last = addFrames(body, bits, track, warnings);
    const rest = body.subarray(last?.at);
    const length = last ? flacFrameBytes(rest, bits) : 0;
    if (length) track.add([rest.subarray(0, length)]);
    const stray = rest.length - afterTags(rest, length ?? 0);
    if (length === undefined || track.frames < declared) warnCut(warnings);
    else if (stray > 0) warnTrailing(warnings, stray);
    yield track;
    file = file.subarray(end);
  }
}
