// Opus packets, from Ogg or from WebM.
import { assertShape, damagedAudio, OtherCodec } from '../../../audio/files/faults.ts';
import { asBuffer } from '../../../core/bytes.ts';
import {
  bytesOf,
  type Codec,
  type Coding,
  type Decoder,
  FROM_VORBIS_ORDER,
  firstChannels,
  floatLayout,
  planePicker,
} from '../codec.ts';

export const OPUS_RATE = 48000;

/** The decoder can give any of these in place of the full rate. */
export const OPUS_RATES: readonly number[] = [8000, 12000, 16000, 24000, OPUS_RATE];

const HEAD = { channelsAt: 9, preSkipAt: 10, gainAt: 16, familyAt: 18, streamsAt: 19, tableAt: 21 } as const;
const FAMILY = { plain: 0, surround: 1, projection: 3 } as const;
const LONGEST_PACKET_FRAMES = 5760;

/** From this configuration on, a packet has only the music layer. */
const FIRST_MUSIC_CONFIG = 16;

/** A shorter packet has no sound of its own, and is filled in from the earlier ones. */
const SHORTEST_PACKET_BYTES = 3;

/** After 600 ms of the music layer, a new decoder is within a millionth of full scale of the old one. */
const RUN_UP_FRAMES = 0.6 * OPUS_RATE;

/** From the packet's first byte, whose top bits pick the speech layer, both layers or the music layer. */
export function opusPacketFrames(packet: Uint8Array): number {
  if (packet.length === 0) return 0;
  const config = packet[0] >> 3;
  const sizes = config < 12 ? [480, 960, 1920, 2880] : config < 16 ? [480, 960, 480, 960] : [120, 240, 480, 960];
  const count = [1, 2, 2, packet[1] & 63][packet[0] & 3];
  return Math.min(LONGEST_PACKET_FRAMES, sizes[config & 3] * count);
}

/** In the speech layer, two decoders that began apart stay 35 to 65 dB apart for good, so it is never cut. */
function runUp(earlier: Iterable<Uint8Array>): number | undefined {
  let [count, frames] = [0, 0];
  for (const packet of earlier) {
    if (packet[0] >> 3 < FIRST_MUSIC_CONFIG || packet.length < SHORTEST_PACKET_BYTES || !opusPacketFrames(packet))
      break;
    count++;
    frames += opusPacketFrames(packet);
    if (frames >= RUN_UP_FRAMES) return count;
  }
  return undefined;
}

export function opusCodec(bytes: Uint8Array): Codec {
  const head = asBuffer(bytes);
  const [channels, family] = [head[HEAD.channelsAt], head[HEAD.familyAt]];
  if (head.length < (family ? HEAD.tableAt + channels : HEAD.streamsAt)) {
    throw damagedAudio('Opus', 'its header is short');
  }
  assertShape('Opus', OPUS_RATE, channels);
  if (family === FAMILY.projection) throw new OtherCodec('Opus', 'projected Ambisonics');
  const [streams, pairs] = family ? head.subarray(HEAD.streamsAt) : [1, channels - 1];
  const table = head.subarray(HEAD.tableAt, family ? HEAD.tableAt + channels : 0);
  const coded = streams + pairs;
  if (streams < Math.max(1, pairs) || coded > 255 || table.some((place) => place >= coded && place < 255)) {
    throw damagedAudio('Opus', 'its channels are not those of its streams');
  }
  return {
    coding: { codec: 'opus', layout: floatLayout(OPUS_RATE, channels), lossy: true, headers: [head] },
    delayFrames: head.readUInt16LE(HEAD.preSkipAt),
    framesOf: opusPacketFrames,
    // Only the first of several streams shows its layer in the packet's first byte.
    runUp: streams === 1 ? runUp : () => undefined,
  };
}

async function startOneStream(head: Buffer, rate: number): Promise<Decoder> {
  const { createDecoder, DecoderCtl, isOpusError } = await import('libopus-wasm');
  const opus = await createDecoder({ channels: head[HEAD.channelsAt] as 1 | 2, sampleRate: rate as 48000 });
  opus.decoderCtl(DecoderCtl.SetGain, head.readInt16LE(HEAD.gainAt));
  return {
    decode(packet) {
      try {
        return packet.length > 0 ? bytesOf(opus.decodeFloat(packet)) : undefined;
      } catch (error) {
        if (isOpusError(error)) return undefined;
        throw error;
      }
    },
    free: () => opus.free(),
  };
}

/** This package is the slower, but the other takes no more than two channels. */
async function startStreams(head: Buffer, rate: number): Promise<Decoder> {
  const { createOpusDecoder } = await import('@audio/decode-opus/core');
  const opus = await createOpusDecoder();
  const channels = head[HEAD.channelsAt];
  const table = [...head.subarray(HEAD.tableAt, HEAD.tableAt + channels)];
  const order = head[HEAD.familyAt] === FAMILY.surround ? FROM_VORBIS_ORDER[channels] : undefined;
  opus.configure({
    channels,
    sampleRate: rate as 48000,
    outputGain: head.readInt16LE(HEAD.gainAt),
    streamCount: head[HEAD.streamsAt],
    coupledStreamCount: head[HEAD.streamsAt + 1],
    channelMappingTable: table,
  });
  const pick = planePicker(order ?? firstChannels(channels));
  return {
    decode(packet) {
      if (packet.length === 0) return undefined;
      const { channelData, samplesDecoded } = opus.decodeFrames([packet]);
      return samplesDecoded > 0 ? pick(channelData) : undefined;
    },
    free: () => opus.free(),
  };
}

/** The layout's rate may be any of `OPUS_RATES`. */
export function startOpus({ headers, layout }: Coding): Promise<Decoder> {
  const head = asBuffer(headers[0]);
  return (head[HEAD.familyAt] === FAMILY.plain ? startOneStream : startStreams)(head, layout.rate);
}
