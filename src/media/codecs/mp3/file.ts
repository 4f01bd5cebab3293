// The frames of a bare MP3 or MP2 file, and an account of all that lies between them.
import { cutHeader, unsupportedAudio, warnCut, warnSkipped, warnTrailing } from '../../../audio/files/faults.ts';
import { afterTags } from '../../../audio/files/tags.ts';
import type { Warnings } from '../../../core/warnings.ts';
import { Track } from '../track.ts';
import { mp3Codec } from './decoder.ts';
import { findMp3Frame, freeBytesAt, type Mp3Frame, readMp3Frame } from './frames.ts';
import { DECODER_DELAY_FRAMES, type Mp3Tag, readMp3Tag } from './tag.ts';

/** A container's own headers come first, and then break into the frames all the time. Damage does so now and then. */
const CONTAINER = { leastBreaks: 3, framesApart: 64 } as const;

/** Where less of a file is frames, they are samples or other data that happen to look so. */
const LEAST_SHARE = 0.25;

interface Found {
  readonly frame: Mp3Frame;
  readonly at: number;
  readonly bytes: Buffer;
  /** Where it holds one instead of sound. */
  readonly tag?: Mp3Tag;
  /** The bytes before it that are no frame, tag or padding. */
  readonly strayBytes: number;
}

/** What was one file, before any were joined. */
interface Part {
  readonly opening: Found;
  readonly track: Track;
  /** Of the frames that hold sound, the lost ones too. */
  count: number;
}

/** The frames in order. The last may be cut short. */
function* framesIn(file: Buffer): Generator<Found> {
  let freeBytes: number | undefined;
  for (let end = 0; ; ) {
    let [at, untagged] = [end, end];
    let frame = end > 0 ? readMp3Frame(file, at, freeBytes) : undefined;
    if (!frame) {
      untagged = afterTags(file, end);
      const free = freeBytesAt(file, untagged);
      freeBytes = free ?? freeBytes;
      at = free ? untagged : (findMp3Frame(file, untagged, file.length, freeBytes) ?? file.length);
      frame = readMp3Frame(file, at, freeBytes);
    }
    if (!frame) return;
    const bytes = file.subarray(at, at + frame.bytes);
    const tag = readMp3Tag(bytes, frame);
    // Zeros pad a tag or a file. Between frames they stand for lost ones.
    const blanked = end > 0 && file[end] === 0 && !tag;
    yield { frame, at, bytes, tag, strayBytes: at - (blanked ? end : untagged) };
    end = at + frame.bytes;
  }
}

const continues = (opening: Found, { frame, tag }: Found): boolean =>
  !tag && frame.rate === opening.frame.rate && frame.layer === opening.frame.layer;

/** Stereo if any frame is, up to the next part. */
function channelsFrom(file: Buffer, opening: Found): number {
  for (const found of framesIn(file.subarray(opening.at))) {
    if (found.at > 0 && !continues(opening, found)) break;
    if (found.frame.channels === 2) return 2;
  }
  return opening.frame.channels;
}

/** At a constant bit rate, damage that moved nothing is as long as some whole frames. */
function framesOverwritten(earlier: Mp3Frame, { frame, strayBytes }: Found): number {
  const meanBytes = (125 * frame.frames * frame.kbps) / frame.rate;
  const count = Math.round(strayBytes / meanBytes);
  return earlier.kbps === frame.kbps && Math.abs(strayBytes - count * meanBytes) <= 2 ? count : 0;
}

function finish({ opening: { tag }, track, count }: Part, warnings: Warnings): Track {
  if (count < (tag?.count ?? 0) && !track.damaged) warnCut(warnings);
  if (tag?.delay !== undefined) track.skipFrames = tag.delay + DECODER_DELAY_FRAMES;
  if (count === tag?.count) track.paddingFrames = Math.max(0, (tag.padding ?? 0) - DECODER_DELAY_FRAMES);
  return track;
}

/** Adds a frame once the next is known: before stray bytes, it most likely holds some of the damage. */
function add(part: Part, { frame, bytes, tag }: Found, next: Found | undefined): void {
  if (!tag) {
    part.count++;
    if (next?.strayBytes) part.track.lose(frame.frames);
    else part.track.add([bytes]);
  }
  if (!next?.strayBytes) return;
  const lost = framesOverwritten(frame, next);
  part.count += lost;
  part.track.lose(lost * frame.frames);
  part.track.warnDamaged();
}

/** One for each file, where several were joined. */
export function* mp3Tracks(file: Buffer, warnings: Warnings): Generator<Track> {
  let part: Part | undefined;
  let last: Found | undefined;
  let [frames, framedBytes, breaks, leadBytes] = [0, 0, 0, 0];
  for (const found of framesIn(file)) {
    if (found.bytes.length < found.frame.bytes) break;
    frames++;
    framedBytes += found.bytes.length;
    if (!part || !last) leadBytes = found.strayBytes;
    else {
      add(part, last, found);
      breaks += +(found.strayBytes > 0);
    }
    if (!part || !continues(part.opening, found)) {
      if (part) yield finish(part, warnings);
      const codec = mp3Codec(found.frame.rate, channelsFrom(file, found));
      part = { opening: found, track: new Track(codec, file, warnings), count: 0 };
    }
    last = found;
  }
  if (!part || !last) throw cutHeader('MP3');
  add(part, last, undefined);
  const end = afterTags(file, last.at + last.bytes.length);
  const chopped = breaks >= CONTAINER.leastBreaks && frames < breaks * CONTAINER.framesApart;
  const byChance = framedBytes < LEAST_SHARE * file.length && !part.opening.tag;
  if (leadBytes > 0 && byChance) throw unsupportedAudio('This is not audio in a format that is read.');
  if (leadBytes > 0 && chopped) throw unsupportedAudio('This is MPEG audio inside a container that is not read.');
  if (leadBytes > 0) warnSkipped(warnings, leadBytes);
  const insideFrame =
    file[end] === 0xff && file.length - end < (readMp3Frame(file, end, last.frame.freeBytes)?.bytes ?? 4);
  if (insideFrame) warnCut(warnings);
  else if (end < file.length) warnTrailing(warnings, file.length - end);
  yield finish(part, warnings);
}
