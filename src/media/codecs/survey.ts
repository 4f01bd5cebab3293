// Finds what a recording is and where all its sound lies, without decoding it.
import {
  cutHeader,
  OtherCodec,
  REMEDY,
  unsupportedAudio,
  warnOtherPart,
  warnSkipped,
  warnTrailing,
} from '../../audio/files/faults.ts';
import type { Recording, RecordingLayout } from '../../audio/files/recording.ts';
import { HEADER_READERS, notRaw } from '../../audio/files/sniff.ts';
import { afterId3, afterTags } from '../../audio/files/tags.ts';
import { asBuffer } from '../../core/bytes.ts';
import { assertWithin, type Limits } from '../../core/limits.ts';
import { Problem } from '../../core/problem.ts';
import { task } from '../../core/task.ts';
import { Warnings } from '../../core/warnings.ts';
import { describeMismatch, identify } from '../identify.ts';
import { CONTAINERS, type Foreign } from './ffmpeg/formats.ts';
import { flacTracks } from './flac/file.ts';
import { mp3Tracks } from './mp3/file.ts';
import { findMp3Frame, readMp3Frame } from './mp3/frames.ts';
import { oggTracks } from './ogg/file.ts';
import { MAX_ROWS, tooManyPackets } from './packet-table.ts';
import { readPcm } from './pcm.ts';
import { type Segment, segmentsOf } from './segments.ts';
import { type Format, findAdts, isWeak, sniffAudio, sniffCertain } from './sniff.ts';
import { Track } from './track.ts';
import { webmTracks } from './webm/file.ts';

/** Tracks that follow each other in one recording. */
export interface Packed {
  /** Of the decoded samples. */
  readonly layout: RecordingLayout;
  readonly lossy: boolean;
  readonly tracks: readonly { readonly frames: number; readonly segments: readonly Segment[] }[];
}

/** Samples that are read where they lie, packets for our decoders, or a file for ffmpeg. */
export type Survey =
  | { readonly kind: 'plain'; readonly recording: Recording }
  | ({ readonly kind: 'packed' } & Packed)
  | ({ readonly kind: 'foreign' } & Foreign);

export interface Surveying {
  readonly bytes: Uint8Array;
  /** For a file with no header. */
  readonly raw?: RecordingLayout;
  readonly limits: Limits;
}

/** A day of a broadcast chains some hundreds. */
const MAX_TRACKS = 4096;

/** So many bytes after a file are its padding. */
const SLACK_BYTES = 8;

type Reader = (file: Buffer, warnings: Warnings) => Recording | Track | Iterable<Track>;

const pcmReader =
  (format: keyof typeof HEADER_READERS): Reader =>
  (file, warnings) => {
    const header = HEADER_READERS[format](file, true);
    if (!header) throw cutHeader(format);
    return readPcm(file, header, warnings);
  };

const READERS: Partial<Record<Format, Reader>> = {
  WAV: pcmReader('WAV'),
  AU: pcmReader('AU'),
  AIFF: pcmReader('AIFF'),
  FLAC: flacTracks,
  MP3: mp3Tracks,
  Ogg: oggTracks,
  WebM: webmTracks,
};

/** What holds both, where only one's being mono sets them apart. */
function sharedLayout(a: RecordingLayout, b: RecordingLayout): RecordingLayout | undefined {
  if (a.rate !== b.rate || a.sample !== b.sample || a.bigEndian !== b.bigEndian) return undefined;
  if (b.channels === a.channels || b.channels === 1) return a;
  return a.channels === 1 ? b : undefined;
}

function join(found: Iterable<Track>, limits: Limits, warnings: Warnings): Packed {
  const tracks: Track[] = [];
  let layout: RecordingLayout | undefined;
  let [rows, frames] = [0, 0];
  try {
    for (const track of found) {
      const next = track.codec.coding.layout;
      const shared = layout && frames > 0 ? sharedLayout(layout, next) : next;
      if (!shared) {
        warnOtherPart(warnings, `${next.channels} channels of ${next.sample} at ${next.rate} Hz`);
        break;
      }
      [layout, rows, frames] = [shared, rows + track.table.rows, frames + track.frames];
      if (tracks.push(track) > MAX_TRACKS || rows > MAX_ROWS) throw tooManyPackets();
    }
  } catch (error) {
    if (!(error instanceof OtherCodec) || frames === 0) throw error;
    warnOtherPart(warnings, error.codec);
  }
  if (!layout) throw new Error('A reader gave neither a track nor a refusal');
  assertWithin(limits, 'maxSeconds', frames / layout.rate, 'The recording');
  return {
    layout,
    lossy: tracks.some(({ codec }) => codec.coding.lossy),
    tracks: tracks.map((track) => ({ frames: track.frames, segments: segmentsOf(track) })),
  };
}

function surveyOf(found: ReturnType<Reader>, limits: Limits, warnings: Warnings): Survey {
  if (!('data' in found))
    return { kind: 'packed', ...join(found instanceof Track ? [found] : found, limits, warnings) };
  assertWithin(limits, 'maxSeconds', found.frames / found.rate, 'The recording');
  return { kind: 'plain', recording: found };
}

function foreign(format: Foreign['format'], whole: Buffer, warnings: Warnings, codec?: string): Survey {
  const file = whole.subarray(format === 'AAC' ? findAdts(whole) : 0);
  const skipped = whole.length - file.length;
  if (afterTags(whole, 0) < skipped) warnSkipped(warnings, skipped);
  const end = CONTAINERS[format].endOf(file) ?? file.length;
  const stray = file.length - afterTags(file, end);
  if (stray > SLACK_BYTES) warnTrailing(warnings, stray);
  return { kind: 'foreign', format, codec, bytes: file.subarray(0, end), cut: end > file.length + 1 };
}

function surveyAs(format: Format, file: Buffer, limits: Limits, warnings: Warnings): Survey {
  const read = READERS[format];
  if (!read) return foreign(format as Foreign['format'], file, warnings);
  // What a reader has said counts for nothing if it then hands the file on.
  const remarks = new Warnings();
  try {
    const survey = surveyOf(read(file, remarks), limits, remarks);
    for (const remark of remarks.list()) warnings.add(remark);
    return survey;
  } catch (error) {
    if (error instanceof OtherCodec) return foreign(format as Foreign['format'], file, warnings, error.codec);
    // A header can come through a trip as text well enough to be known, and no further.
    throw error instanceof Problem && error.status === 422 && identify(file)?.kind === 'mangled'
      ? stranger(file)
      : error;
  }
}

const stranger = (file: Buffer): Problem =>
  new Problem(415, 'unsupported-audio', describeMismatch(file, 'audio', REMEDY));

/** It warns of the faults in the file's framing. `bytes` must be shared memory. */
export const surveyAudio = task(
  import.meta.url,
  'surveyAudio',
  ({ bytes, raw, limits }: Surveying, warnings): Survey => {
    const file = asBuffer(bytes);
    const body = afterId3(file);
    if (raw) {
      const format = sniffCertain(body);
      if (format) throw notRaw(format);
      return surveyOf(readPcm(file, { layout: raw, dataAt: 0 }, warnings), limits, warnings);
    }
    const format = sniffAudio(body, body.length < file.length);
    if (format) return surveyAs(format, body, limits, warnings);
    const found = identify(body);
    if (found && !isWeak(found)) throw stranger(body);
    const subject = body.length < file.length ? 'What follows the ID3 tag' : 'This';
    throw unsupportedAudio(`${subject} is not audio in a format that is read.`);
  },
);

/** Layers I and II and free format are framed alike, but few players take them, so they do not count. */
export const surveyMp3 = task(import.meta.url, 'surveyMp3', (bytes: Uint8Array, warnings): number | undefined => {
  const body = afterId3(asBuffer(bytes));
  if (sniffAudio(body, body.length < bytes.length) !== 'MP3') return undefined;
  if (readMp3Frame(body, findMp3Frame(body, 0) ?? 0)?.layer !== 3) return undefined;
  let durationMs = 0;
  for (const { frames, codec } of mp3Tracks(body, warnings)) durationMs += (1000 * frames) / codec.coding.layout.rate;
  return durationMs;
});
