// MPEG audio frames, of any layer.
import { interleave } from '../../../audio/samples/interleave.ts';
import { bytesOf, type Codec, type Coding, type Decoder, floatLayout } from '../codec.ts';
import { type Mp3Frame, readMp3Frame } from './frames.ts';

const HEADER_BYTES = 4;

/** A frame of layer III may keep its data in the frames before, so far back. */
const RESERVOIR_BYTES = 511;

/** The overlap of the transform and the filter bank's memory, together, reach back no further. */
const OVERLAP_FRAMES = 1152;

/** A packet is one whole frame, so in free format its own length will do. */
const frameIn = (packet: Uint8Array): Mp3Frame | undefined =>
  readMp3Frame(packet, 0, packet.length - ((packet[2] >> 1) & 1));

const sideInfoAt = (packet: Uint8Array): number => HEADER_BYTES + (packet[1] & 1 ? 0 : 2);

const dataAt = (packet: Uint8Array, { tagAt }: Mp3Frame): number => sideInfoAt(packet) + tagAt - HEADER_BYTES;

function borrowedBytes(packet: Uint8Array, { layer, frames }: Mp3Frame): number {
  if (layer !== 3) return 0;
  const at = sideInfoAt(packet);
  return frames === 1152 ? (packet[at] << 1) | (packet[at + 1] >> 7) : packet[at];
}

function runUp(earlier: Iterable<Uint8Array>): number | undefined {
  let [count, frames, bytes] = [0, 0, 0];
  for (const packet of earlier) {
    const frame = frameIn(packet);
    if (!frame || ++count > RESERVOIR_BYTES) break;
    if (frames < OVERLAP_FRAMES) frames += frame.frames;
    else bytes += packet.length - dataAt(packet, frame);
    if (bytes >= RESERVOIR_BYTES) return count;
  }
  return undefined;
}

export const mp3Codec = (rate: number, channels: number): Codec => ({
  coding: { codec: 'mp3', layout: floatLayout(rate, channels), lossy: true, headers: [] },
  framesOf: (packet) => frameIn(packet)?.frames ?? 0,
  runUp,
});

export async function startMp3({ layout: { rate, channels } }: Coding): Promise<Decoder> {
  const { decoder } = await import('@audio/decode-mp3');
  const mp3 = await decoder();
  let started = false;
  let reservoirBytes = 0;
  return {
    decode(packet, afterGap) {
      const frame = frameIn(packet);
      if (frame?.bytes !== packet.length || frame.rate !== rate) return undefined;
      const silenced = (to?: number): Uint8Array => Uint8Array.from(packet).fill(0, sideInfoAt(packet), to);
      // The decoder gives nothing until it has seen a second header, so a silent frame goes first.
      if (!started) mp3.decode(silenced());
      started = true;
      if (afterGap) reservoirBytes = 0;
      // A frame whose data was in lost frames would be loud noise. Its own bytes may still serve the next.
      const lost = borrowedBytes(packet, frame) > reservoirBytes;
      reservoirBytes += packet.length - dataAt(packet, frame);
      const { channelData } = mp3.decode(lost ? silenced(dataAt(packet, frame)) : packet);
      if (!(channelData[0]?.length >= frame.frames)) return undefined;
      // The package gives two channels, whatever the file has.
      return bytesOf(interleave(channelData.slice(0, channels).map((plane) => plane.subarray(-frame.frames))));
    },
    free: () => mp3.free(),
  };
}
