// The sound of a WebM or Matroska file: its first audio track, placed by its blocks' times.
import {
  assertShape,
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
import type { StoredFormat } from '../../../audio/samples/unpack.ts';
import { quote } from '../../../core/problem.ts';
import type { Warnings } from '../../../core/warnings.ts';
import type { Codec } from '../codec.ts';
import { flacCodec } from '../flac/decoder.ts';
import { opusCodec } from '../ogg/opus-decoder.ts';
import { vorbisCodec } from '../ogg/vorbis-decoder.ts';
import { pcmCodec } from '../pcm.ts';
import { Track } from '../track.ts';
import { readBlock, unlaceXiph } from './blocks.ts';
import { childOf, childrenOf, ID, unsignedIn, walk } from './elements.ts';

const AUDIO_TYPE = 2;
const EBML_ID = Buffer.from(ID.ebml.toString(16), 'hex');
const DOCUMENT_TYPE = /\x42\x82.{1,8}(webm|matroska)/s;
const EBML_HEAD_BYTES = 96;

const INTEGERS: Readonly<Record<number, StoredFormat>> = { 8: 'u8', 16: 's16', 24: 's24', 32: 's32' };
const FLOATS: Readonly<Record<number, StoredFormat>> = { 32: 'f32', 64: 'f64' };

function floatIn(body: Buffer | undefined): number | undefined {
  if (body?.length === 4) return body.readFloatBE(0);
  return body?.length === 8 ? body.readDoubleBE(0) : undefined;
}

function pcmIn(audio: Buffer | undefined, samples: typeof INTEGERS, bigEndian: boolean): Codec | undefined {
  const rate = Math.round(floatIn(childOf(audio, ID.rate)) ?? 8000);
  const channels = unsignedIn(childOf(audio, ID.channels)) ?? 1;
  assertShape('WebM', rate, channels);
  const sample = samples[unsignedIn(childOf(audio, ID.bitDepth)) ?? 0];
  return sample && pcmCodec({ rate, channels, sample, bigEndian });
}

function vorbisIn(setup: Buffer): Codec {
  const headers = unlaceXiph(setup);
  if (headers?.length !== 3) throw damagedAudio('WebM', 'it lacks the headers of its Vorbis');
  return vorbisCodec(headers[0], headers[2]);
}

const CODECS = new Map<string, (setup: Buffer, audio: Buffer | undefined) => Codec | undefined>([
  ['A_OPUS', (setup) => opusCodec(setup)],
  ['A_VORBIS', vorbisIn],
  ['A_FLAC', (setup) => flacCodec(setup, setup)],
  ['A_PCM/INT/LIT', (_, audio) => pcmIn(audio, INTEGERS, false)],
  ['A_PCM/INT/BIG', (_, audio) => pcmIn(audio, INTEGERS, true)],
  ['A_PCM/FLOAT/IEEE', (_, audio) => pcmIn(audio, FLOATS, false)],
]);

/** Packets that the container has compressed or encrypted are left to ffmpeg, like other codecs. */
function codecOf(entry: Buffer): Codec {
  const name = (childOf(entry, ID.codecId)?.toString('latin1', 0, 64) ?? '').replace(/\0+$/, '');
  const setup = childOf(entry, ID.codecPrivate) ?? entry.subarray(0, 0);
  const codec = !childOf(entry, ID.contentEncodings) && CODECS.get(name)?.(setup, childOf(entry, ID.audio));
  if (!codec) throw new OtherCodec('WebM or Matroska', `the codec ${quote(name.replace(/^A_/, ''))}`);
  return codec;
}

/** Nothing, where the file ends before it has named its tracks. */
function readFile(file: Buffer, warnings: Warnings): Track | undefined {
  let track: Track | undefined;
  let trackNumber: number | undefined;
  let [tickSeconds, clusterTicks] = [0.001, 0];
  const onDamage = (): void => (track ? track.warnDamaged() : warnDamaged(warnings));

  function readTracks(body: Buffer): void {
    for (const [id, entry] of childrenOf(body)) {
      if (id !== ID.trackEntry || unsignedIn(childOf(entry, ID.trackType)) !== AUDIO_TYPE) continue;
      if (track) warnOtherTracks(warnings);
      track ??= new Track(codecOf(entry), file, warnings, 1.1 * tickSeconds);
      trackNumber ??= unsignedIn(childOf(entry, ID.trackNumber));
    }
    if (!track) throw unsupportedAudio('This WebM file holds no audio.');
  }

  function addBlock(body: Buffer | undefined, padding?: Buffer): void {
    const block = body && readBlock(body);
    if (!block || !track) onDamage();
    if (!block || !track || block.track !== trackNumber) return;
    const { rate } = track.codec.coding.layout;
    // A negative padding, whose top bit is set, is at the start, and is kept.
    const paddingFrames = padding && padding[0] < 128 ? Math.round(((unsignedIn(padding) ?? 0) * rate) / 1e9) : 0;
    const [row, earlierFrames] = [track.table.rows, track.codedFrames];
    for (const packet of block.packets) track.add([packet], packet === block.packets.at(-1) ? paddingFrames : 0);
    if (track.codedFrames === earlierFrames) return;
    track.stamp(row, (clusterTicks + block.ticks) * tickSeconds * rate - earlierFrames);
  }

  const ending = walk(
    file,
    (id, body) => {
      if (id === ID.simpleBlock) addBlock(body);
      else if (id === ID.blockGroup) addBlock(childOf(body, ID.block), childOf(body, ID.discardPadding));
      else if (id === ID.timestamp) clusterTicks = unsignedIn(body) ?? 0;
      else if (id === ID.info) tickSeconds = (unsignedIn(childOf(body, ID.timestampScale)) ?? 1e6) / 1e9;
      else if (id === ID.tracks && !track) readTracks(body);
    },
    onDamage,
  );
  const stray = file.length - afterTags(file, ending.at);
  if (ending.cut) warnCut(warnings);
  else if (stray > 0) warnTrailing(warnings, stray);
  return track?.end();
}

function nextFileAt(file: Buffer): number {
  for (let at = file.indexOf(EBML_ID, 1); at >= 0; at = file.indexOf(EBML_ID, at + 1)) {
    if (DOCUMENT_TYPE.test(file.toString('latin1', at, at + EBML_HEAD_BYTES))) return at;
  }
  return file.length;
}

/** One for each file, where several were joined, as a page that restarts its recorder joins them. */
export function* webmTracks(joined: Buffer, warnings: Warnings): Generator<Track> {
  for (let rest = joined; rest.length > 0; ) {
    const file = rest.subarray(0, nextFileAt(rest));
    const track = readFile(file, warnings);
    if (track) yield track;
    else if (rest === joined) throw cutHeader('WebM');
    else warnCut(warnings);
    rest = rest.subarray(file.length);
  }
}
