// PCM that cannot be read where it lies: it is in many pieces, or it is ADPCM.
import { type Adpcm, adpcmFrames, decodeAdpcm } from '../../audio/files/adpcm.ts';
import type { PcmHeader } from '../../audio/files/pcm-header.ts';
import { type Recording, type RecordingLayout, storedFrameBytes } from '../../audio/files/recording.ts';
import { SampleSpans, unitBytes } from '../../audio/files/sample-spans.ts';
import type { Warnings } from '../../core/warnings.ts';
import { bytesOf, type Codec, type Coding, type Decoder } from './codec.ts';
import { Track } from './track.ts';

const PACKET_BYTES = 2 ** 16;

export const pcmCodec = (layout: RecordingLayout, adpcm?: Adpcm): Codec => ({
  coding: { codec: 'pcm', layout, headers: [], adpcm },
  framesOf: ({ length }) =>
    adpcm ? adpcmFrames(adpcm, layout.channels, length) : Math.floor(length / storedFrameBytes(layout)),
  runUp: () => 0,
});

export function startPcm({ layout: { channels }, adpcm }: Coding): Decoder {
  return {
    decode(packet) {
      if (!adpcm) return packet;
      const samples = new Int16Array(adpcmFrames(adpcm, channels, packet.length) * channels);
      decodeAdpcm(packet, adpcm, channels, samples);
      return bytesOf(samples);
    },
    free() {},
  };
}

/** The same bytes, in groups of one size but for the last. */
function* regroup(spans: Iterable<Uint8Array>, size: number): Generator<Uint8Array[]> {
  let pieces: Uint8Array[] = [];
  let room = size;
  for (const span of spans) {
    for (let at = 0; at < span.length; ) {
      const piece = span.subarray(at, at + room);
      pieces.push(piece);
      at += piece.length;
      room -= piece.length;
      if (room > 0) continue;
      yield pieces;
      [pieces, room] = [[], size];
    }
  }
  if (pieces.length > 0) yield pieces;
}

/** The samples of a whole WAV, AU, AIFF or raw file. */
export function readPcm(file: Buffer, header: PcmHeader, warnings: Warnings): Recording | Track {
  const { layout, adpcm, dataAt } = header;
  const spans = new SampleSpans(header, warnings).take(file.subarray(dataAt), true);
  const [data = file.subarray(0, 0), second] = [spans.next().value, spans.next().value] as (Buffer | undefined)[];
  const codec = pcmCodec(layout, adpcm);
  if (!second && !adpcm) return { ...layout, data, frames: codec.framesOf(data) };

  function* all(): Generator<Uint8Array> {
    yield data;
    if (second) yield second;
    yield* spans;
  }
  const track = new Track(codec, file, warnings);
  const unit = unitBytes(header);
  for (const pieces of regroup(all(), Math.ceil(PACKET_BYTES / unit) * unit)) track.add(pieces);
  // The declared count is believed only where it ends inside the last block.
  const padding = track.codedFrames - (header.frames || Infinity);
  if (adpcm && padding > 0 && padding < adpcmFrames(adpcm, layout.channels, unit)) track.paddingFrames = padding;
  return track;
}
