// Ogg Opus, in the form that chat services take as a voice message.
import { asBuffer } from '../../../core/bytes.ts';
import { type Encode, floatsOf } from '../encoder.ts';
import { OPUS_RATE } from './opus-decoder.ts';
import { OGG, pageCrc } from './pages.ts';

const PACKET_FRAMES = 960;
const LARGEST_PACKET_BYTES = 1276;
const MAX_SEGMENTS = 255;

/** A second of sound, which costs 2% in page headers and lets players seek closely. */
const PACKETS_A_PAGE = 50;

/** Fixed, so that the same request gives the same bytes. */
const SERIAL = 0x534c4f57;
const VENDOR = 'Slowcast';

const segmentsOf = (packet: Uint8Array): number => Math.floor(packet.length / OGG.fullSegment) + 1;

class OggWriter {
  readonly #file: Buffer;
  #sequence = 0;
  length = 0;

  constructor(into: Uint8Array) {
    this.#file = asBuffer(into);
  }

  page(packets: readonly Uint8Array[], granule: number, flags = 0): void {
    const lacing = packets.flatMap((packet) => [
      ...new Array<number>(segmentsOf(packet) - 1).fill(OGG.fullSegment),
      packet.length % OGG.fullSegment,
    ]);
    const page = Buffer.concat([Buffer.alloc(OGG.lacingAt - 1), Buffer.from([lacing.length, ...lacing]), ...packets]);
    page.write(OGG.capture);
    page[OGG.flagsAt] = flags;
    page.writeBigInt64LE(BigInt(granule), OGG.granuleAt);
    page.writeUInt32LE(SERIAL, OGG.serialAt);
    page.writeUInt32LE(this.#sequence++, OGG.sequenceAt);
    page.writeUInt32LE(pageCrc(page), OGG.crcAt);
    this.#file.set(page, this.length);
    this.length += page.length;
  }
}

function opusHead(channels: number, preSkip: number): Buffer {
  const head = Buffer.concat([Buffer.from('OpusHead'), Buffer.of(1, channels)], 19);
  head.writeUInt16LE(preSkip, 10);
  head.writeUInt32LE(OPUS_RATE, 12);
  return head;
}

const opusTags = (): Buffer =>
  Buffer.concat([Buffer.from('OpusTags'), Buffer.of(VENDOR.length, 0, 0, 0), Buffer.from(VENDOR), Buffer.alloc(4)]);

/** So many packets' worth of samples, with silence after the last. */
function* packetSamples(chunks: Iterable<Uint8Array>, channels: number, packets: number): Generator<Float32Array> {
  const samples = new Float32Array(PACKET_FRAMES * channels);
  let given = 0;
  for (const chunk of chunks) {
    const floats = floatsOf(chunk);
    for (let at = 0; at < floats.length; at += samples.length, given++) {
      samples.fill(0).set(floats.subarray(at, at + samples.length));
      yield samples;
    }
  }
  for (; given < packets; given++) yield samples.fill(0);
}

/** The bit rate varies, but no packet may take more than this. */
const largestOpusPacket = (kbps: number): number =>
  Math.min(LARGEST_PACKET_BYTES, Math.ceil((3 * 125 * kbps * PACKET_FRAMES) / OPUS_RATE));

export const encodeOpus: Encode = async (chunks, coding, into) => {
  const { Application, Bandwidth, createEncoder } = await import('libopus-wasm');
  const { layout, frames, kbps, application = 'Audio', bandwidth = 'Fullband' } = coding;
  const opus = await createEncoder({
    channels: layout.channels === 1 ? 1 : 2,
    bitrate: Math.round(kbps * 1000),
    application: Application[application],
    maxBandwidth: Bandwidth[bandwidth],
  });
  try {
    const preSkip = opus.getLookahead();
    const ogg = new OggWriter(into);
    ogg.page([opusHead(layout.channels, preSkip)], 0, OGG.first);
    ogg.page([opusTags()], 0);
    let page: Uint8Array[] = [];
    let granule = 0;
    for (const samples of packetSamples(chunks, layout.channels, Math.ceil((preSkip + frames) / PACKET_FRAMES))) {
      const packet = opus.encodeFloat(samples, { maxPacketBytes: largestOpusPacket(kbps) });
      const segments = page.reduce((sum, earlier) => sum + segmentsOf(earlier), segmentsOf(packet));
      if (page.length === PACKETS_A_PAGE || segments > MAX_SEGMENTS) {
        ogg.page(page, granule);
        page = [];
      }
      page.push(packet);
      granule += PACKET_FRAMES;
    }
    ogg.page(page, preSkip + frames, OGG.last);
    return into.subarray(0, ogg.length);
  } finally {
    opus.free();
  }
};
