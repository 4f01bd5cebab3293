// The sound of an Ogg file: the first audio stream of each link of its chain, placed by its pages' times.
import {
  cutHeader,
  damagedAudio,
  OtherCodec,
  unsupportedAudio,
  warnCut,
  warnDamaged,
  warnOtherTracks,
  warnTrailing,
} from '../../../audio/files/faults.ts';
import { afterTags } from '../../../audio/files/tags.ts';
import type { Warnings } from '../../../core/warnings.ts';
import type { Codec } from '../codec.ts';
import { flacCodec } from '../flac/decoder.ts';
import { wholePacket } from '../packet-table.ts';
import { Track } from '../track.ts';
import { opusCodec } from './opus-decoder.ts';
import { OGG, type OggPage, oggPages, PacketReader } from './pages.ts';
import { vorbisCodec } from './vorbis-decoder.ts';

export interface OggMapping {
  /** How the stream's first packet begins. */
  readonly signature: string;
  /** The packets that come before the sound. FLAC may have more, which hold no frames. */
  readonly headers: number;
  codec(headers: Uint8Array[]): Codec;
}

const FLAC_MAPPING_BYTES = 9;

const MAPPINGS: readonly OggMapping[] = [
  { signature: 'OpusHead', headers: 2, codec: ([head]) => opusCodec(head) },
  { signature: '\x01vorbis', headers: 3, codec: ([head, , setup]) => vorbisCodec(head, setup) },
  { signature: '\x7fFLAC', headers: 2, codec: ([head, tags]) => flacCodec(head.subarray(FLAC_MAPPING_BYTES), tags) },
];

const OTHER_CODEC = /^(Speex|CELT|PCM)/;
const NO_SOUND = /^(.theora|fishead|OVP80|BBCD|.kate)/s;

/** Some writers round times to the millisecond, having had them from WebM. */
const ROUNDING_SECONDS = 0.0011;

/** Where more pages than this are missing after the headers, the recording joined a broadcast. */
const MAX_LOST_FIRST_PAGES = 16;

const openingOf = (page: OggPage): string => page.body.toString('latin1', 0, 8);

/** Of the stream that begins on this page. */
export const mappingOf = (page: OggPage): OggMapping | undefined =>
  MAPPINGS.find(({ signature }) => openingOf(page).startsWith(signature));

class Stream {
  readonly #mapping: OggMapping;
  readonly #file: Buffer;
  readonly #warnings: Warnings;
  readonly #packets = new PacketReader();
  readonly #headers: Uint8Array[] = [];
  #track: Track | undefined;
  /** The time of the latest page, less the frames up to its end. */
  #lateFrames: number | undefined;
  #overtaken = false;
  last: OggPage;

  constructor(mapping: OggMapping, first: OggPage, file: Buffer, warnings: Warnings) {
    this.#mapping = mapping;
    this.#file = file;
    this.#warnings = warnings;
    this.last = first;
    this.#read(first);
  }

  add(page: OggPage, afterDamage: boolean): void {
    const lostPages = page.sequence - this.last.sequence - 1;
    // Some writers give every file one serial number, so this may be of a link whose headers are lost.
    this.#overtaken ||= (this.last.flags & OGG.last) > 0 && lostPages !== 0;
    if (this.#overtaken) {
      warnDamaged(this.#warnings);
      return;
    }
    const sounding = this.#lateFrames !== undefined;
    // A recording that joins a broadcast skips pages after the headers, and has lost nothing.
    const lostFirst = !sounding && lostPages > 0 && (afterDamage || lostPages <= MAX_LOST_FIRST_PAGES);
    if (lostFirst || (sounding && lostPages !== 0)) {
      if (this.#track) this.#track.warnDamaged();
      else warnDamaged(this.#warnings);
    }
    if (lostFirst && lostPages <= MAX_LOST_FIRST_PAGES) {
      this.#lateFrames = 0;
      this.#track?.stamp(0, 0);
    }
    this.last = page;
    this.#read(page);
  }

  /** Nothing, where the stream ends inside its headers. */
  end(): Track | undefined {
    if (!(this.last.flags & OGG.last)) warnCut(this.#warnings);
    return this.#track?.end();
  }

  #read(page: OggPage): void {
    const [row, earlierFrames] = [this.#track?.table.rows ?? 0, this.#track?.codedFrames ?? 0];
    for (const pieces of this.#packets.read(page)) {
      if (this.#track) this.#track.add(pieces);
      else if (this.#headers.push(wholePacket(pieces)) === this.#mapping.headers) {
        this.#track = new Track(this.#mapping.codec(this.#headers), this.#file, this.#warnings, ROUNDING_SECONDS);
      }
    }
    const track = this.#track;
    if (!track || track.codedFrames === earlierFrames || page.granule === -1) return;
    const lateFrames = page.granule - track.codedFrames;
    const earlyFrames = Math.max(0, (this.#lateFrames ?? 0) - lateFrames);
    // A last page that is early ends in padding, and a first one begins before the start of the sound.
    const pageFrames = track.codedFrames - earlierFrames;
    if (page.flags & OGG.last) track.paddingFrames = earlyFrames <= pageFrames ? earlyFrames : 0;
    else if (this.#lateFrames === undefined) track.skipFrames += earlyFrames;
    if (!(page.flags & OGG.last) || earlyFrames === 0) track.stamp(row, lateFrames);
    this.#lateFrames = lateFrames;
  }
}

function refusal(file: Buffer): Error {
  const openings: string[] = [];
  for (const page of oggPages(file)) {
    if (!(page.flags & OGG.first) || openings.push(openingOf(page)) > 64) break;
    if (mappingOf(page)) return cutHeader('Ogg');
  }
  if (openings.length === 0) return damagedAudio('Ogg', 'its first page is cut or damaged');
  const sound = openings.find((opening) => !NO_SOUND.test(opening));
  if (sound === undefined) return unsupportedAudio('This Ogg file holds no audio.');
  return new OtherCodec('Ogg', OTHER_CODEC.exec(sound)?.[0] ?? 'an unknown codec');
}

export function* oggTracks(file: Buffer, warnings: Warnings): Generator<Track> {
  let stream: Stream | undefined;
  /** Those of this link, whose first pages all come before any other. */
  let serials = new Set<number>();
  let opening = true;
  let [end, tracks] = [0, 0];
  function* endLink(): Generator<Track> {
    const track = stream?.end();
    if (track) tracks++;
    if (track) yield track;
  }
  for (const page of oggPages(file)) {
    const afterDamage = page.at > end;
    end = page.at + page.bytes.length;
    if (page.flags & OGG.first) {
      if (!opening) {
        yield* endLink();
        [stream, serials] = [undefined, new Set()];
      }
      serials.add(page.serial);
      const mapping = mappingOf(page);
      if (mapping && !stream) stream = new Stream(mapping, page, file, warnings);
      else if (!NO_SOUND.test(openingOf(page))) warnOtherTracks(warnings);
    } else if (page.serial === stream?.last.serial) stream.add(page, afterDamage);
    else if (!serials.has(page.serial)) warnDamaged(warnings);
    opening = (page.flags & OGG.first) > 0;
  }
  const stray = file.length - afterTags(file, end);
  if (stray > 0 && stream && stream.last.flags & OGG.last) warnTrailing(warnings, stray);
  yield* endLink();
  if (tracks === 0) throw refusal(file);
}
