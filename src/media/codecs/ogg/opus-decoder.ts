// Opus packets, from Ogg or from WebM.
import type { OpusOptions } from '@audio/decode-opus/core';
import { assertShape, damagedAudio, warnDamaged } from '../../../audio/files/faults.ts';
import { asBuffer } from '../../../core/bytes.ts';
import type { Warnings } from '../../../core/warnings.ts';
import { floatLayout, type Packed, silence, trimmed } from '../packed.ts';

export const OPUS_RATE = 48000;

const HEAD_BYTES = 19;
const LONGEST_PACKET_FRAMES = 5760;
const SURROUND_FAMILY = 1;

/** For each channel in WAV's order, its place in Vorbis's, which Opus follows. Other counts agree. */
const FROM_VORBIS_ORDER: Readonly<Record<number, readonly number[]>> = {
  3: [0, 2, 1],
  5: [0, 2, 1, 3, 4],
  6: [0, 2, 1, 5, 3, 4],
  7: [0, 2, 1, 6, 5, 3, 4],
  8: [0, 2, 1, 7, 5, 6, 3, 4],
};

/** From the packet's first byte, whose top bits pick the speech layer, both layers or the music layer. */
export function opusPacketFrames(packet: Uint8Array): number {
  if (packet.length === 0) return 0;
  const config = packet[0] >> 3;
  const sizes = config < 12 ? [480, 960, 1920, 2880] : config < 16 ? [480, 960, 480, 960] : [120, 240, 480, 960];
  const count = [1, 2, 2, packet[1] & 63][packet[0] & 3];
  return Math.min(LONGEST_PACKET_FRAMES, sizes[config & 3] * count);
}

function readHead(bytes: Uint8Array): { preSkip: number; options: OpusOptions } {
  const head = asBuffer(bytes);
  const [channels, family] = [head[9], head[18]];
  if (head.length < HEAD_BYTES + (family ? 2 + channels : 0)) throw damagedAudio('Opus', 'its header is short');
  assertShape('Opus', OPUS_RATE, channels);
  const table = [...head.subarray(21, 21 + channels)];
  const order = family === SURROUND_FAMILY ? FROM_VORBIS_ORDER[channels] : undefined;
  const streams = {
    streamCount: head[19],
    coupledStreamCount: head[20],
    channelMappingTable: order?.map((place) => table[place]) ?? table,
  };
  return {
    preSkip: head.readUInt16LE(10),
    options: { channels, outputGain: head.readInt16LE(16), ...(family ? streams : {}) },
  };
}

/** `codedFrames` counts all that the packets hold, less the padding at their end. */
export function openOpusPackets(
  head: Uint8Array,
  codedFrames: number,
  packets: () => AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Packed {
  const { preSkip, options } = readHead(head);
  const frames = Math.max(0, codedFrames - preSkip);
  async function* decodeAll(warnings: Warnings): AsyncGenerator<Float32Array[]> {
    const { createOpusDecoder } = await import('@audio/decode-opus/core');
    const opus = await createOpusDecoder();
    opus.configure(options);
    for await (const packet of packets()) {
      if (packet.length === 0) continue;
      const { channelData, samplesDecoded } = opus.decodeFrames([packet]);
      if (samplesDecoded === 0) warnDamaged(warnings);
      yield samplesDecoded > 0 ? channelData : silence(options.channels, opusPacketFrames(packet));
    }
    opus.free();
  }
  const layout = floatLayout(OPUS_RATE, options.channels);
  return { layout, lossy: true, frames, decode: (warnings) => trimmed(decodeAll(warnings), preSkip, frames) };
}
