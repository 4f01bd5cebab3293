// MPEG audio frames, of any layer.
import { type Codec, type Coding, type Decoder, firstChannels, floatLayout, planePicker } from '../codec.ts';
import { type Mp3Frame, readMp3Frame } from './frames.ts';

interface Mpg123 {
  readonly _common: { readonly wasm: { readonly HEAP: ArrayBuffer } };
  readonly _decoder: number;
  readonly _outputSize: number;
}

const HEADER_BYTES = 4;

/** Of `freeformat_framesize`, in mpg123's handle. */
const FREE_SIZE_AT = 19280;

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

/** The frame with no sound in it. It borrows all that there is, so that the decoder keeps those bytes for the next. */
function silenced(packet: Uint8Array, frame: Mp3Frame, reservoirBytes: number): Uint8Array {
  const at = sideInfoAt(packet);
  const copy = Uint8Array.from(packet).fill(0, at, dataAt(packet, frame));
  // Fewer than the frame itself had borrowed, so they fit the field.
  copy.set(frame.frames === 1152 ? [reservoirBytes >> 1, reservoirBytes << 7] : [reservoirBytes], at);
  return copy;
}

/**
 * The package forbids mpg123 to look ahead for the length of a frame in free format, and has no way to state it. So it
 * is written into mpg123's handle, whose address follows the package's own buffer. The places are those of the pinned
 * version, and a test would show that they had moved.
 */
function stateFreeBytes(mp3: unknown, freeBytes: number): void {
  const { _common, _decoder, _outputSize } = mp3 as Mpg123;
  const words = new Int32Array(_common.wasm.HEAP);
  words[(words[_decoder / 4 + _outputSize] + FREE_SIZE_AT) / 4] = freeBytes - HEADER_BYTES;
}

export async function startMp3({ layout: { rate, channels } }: Coding): Promise<Decoder> {
  const { decoder } = await import('@audio/decode-mp3');
  const mp3 = await decoder();
  // The package gives two channels, whatever the file has.
  const pick = planePicker(firstChannels(channels));
  let reservoirBytes = 0;
  return {
    decode(packet, afterGap) {
      const frame = frameIn(packet);
      if (frame?.bytes !== packet.length || frame.rate !== rate) return undefined;
      if (frame.freeBytes) stateFreeBytes(mp3, frame.freeBytes);
      if (afterGap) reservoirBytes = 0;
      // A frame whose data was in lost frames would be loud noise.
      const lost = borrowedBytes(packet, frame) > reservoirBytes;
      const { channelData } = mp3.decode(lost ? silenced(packet, frame, reservoirBytes) : packet);
      reservoirBytes += packet.length - dataAt(packet, frame);
      if (channelData[0]?.length !== frame.frames) return undefined;
      return pick(channelData);
    },
    free: () => mp3.free(),
  };
}
