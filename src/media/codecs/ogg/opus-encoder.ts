// Ogg Opus, in the form that chat services take as a voice message.

import { type Coding, type Encoder, floatsOf } from '../encoder.ts';
import { OPUS_RATE } from './opus-decoder.ts';
import { OGG, pageCrc } from './pages.ts';

const PACKET_FRAMES = 960;
const LARGEST_PACKET_BYTES = 1276;
const MAX_LACING_VALUES = 255;

/** A second of sound, which costs 2% in page headers and lets players seek closely. */
const PACKETS_A_PAGE = 50;
const PAGES_A_SEGMENT = 5;
const HEADER_PAGES = 2;

/** A new encoder first codes and drops so many packets, until its state is that of one that had been running. */
const RUN_IN_PACKETS = 8;

/** From this rate for each channel, the speech layer has nothing to add. */
const MUSIC_LAYER_KBPS = 48;

/** Fixed, so that the same request gives the same bytes. */
const SERIAL = 0x534c4f57;
const VENDOR = 'Slowcast';

function oggPage(packets: readonly Uint8Array[], sequence: number, granule: number, flags = 0): Buffer {
  const lacing: number[] = [];
  for (const { length } of packets) {
    for (let rest = length; rest >= 0; rest -= OGG.fullSegment) lacing.push(Math.min(rest, OGG.fullSegment));
  }
  const page = Buffer.concat([Buffer.alloc(OGG.lacingAt - 1), Buffer.from([lacing.length, ...lacing]), ...packets]);
  page.write(OGG.capture);
  page[OGG.flagsAt] = flags;
  page.writeBigInt64LE(BigInt(granule), OGG.granuleAt);
  page.writeUInt32LE(SERIAL, OGG.serialAt);
  page.writeUInt32LE(sequence, OGG.sequenceAt);
  page.writeUInt32LE(pageCrc(page), OGG.crcAt);
  return page;
}

function headerPages(channels: number, preSkip: number): Buffer[] {
  const head = Buffer.concat([Buffer.from('OpusHead'), Buffer.of(1, channels)], 19);
  head.writeUInt16LE(preSkip, 10);
  head.writeUInt32LE(OPUS_RATE, 12);
  const tags = [Buffer.from('OpusTags'), Buffer.of(VENDOR.length, 0, 0, 0), Buffer.from(VENDOR), Buffer.alloc(4)];
  return [oggPage([head], 0, 0, OGG.first), oggPage([Buffer.concat(tags)], 1, 0)];
}

/** The bit rate varies, but no packet may take more than this. */
const largestPacket = (kbps: number): number =>
  Math.min(LARGEST_PACKET_BYTES, Math.ceil((3 * 125 * kbps * PACKET_FRAMES) / OPUS_RATE));

/** The same for every page, so that a segment knows the numbers of its own. */
const packetsAPage = ({ kbps }: Coding): number =>
  Math.min(PACKETS_A_PAGE, Math.floor(MAX_LACING_VALUES / (Math.floor(largestPacket(kbps) / OGG.fullSegment) + 1)));

/** Only the music layer can be cut. The speech layer, and a switch to it, lean on state that no run-in restores. */
const applicationOf = ({ application, kbps, layout }: Coding): NonNullable<Coding['application']> =>
  application ?? (kbps >= MUSIC_LAYER_KBPS * layout.channels ? 'RestrictedLowDelay' : 'Audio');

export const OPUS_ENCODER: Encoder = {
  segmentFrames: (coding) =>
    applicationOf(coding) === 'RestrictedLowDelay' ? PAGES_A_SEGMENT * packetsAPage(coding) * PACKET_FRAMES : Infinity,
  runInFrames: RUN_IN_PACKETS * PACKET_FRAMES,

  async encode(read, { from, to }, coding) {
    const { Application, Bandwidth, createEncoder, EncoderCtl } = await import('libopus-wasm');
    const { layout, frames, kbps, bandwidth = 'Fullband', complexity = 10 } = coding;
    const { channels } = layout;
    const opus = await createEncoder({
      channels: channels === 1 ? 1 : 2,
      // A lower rate would be a fifth quicker for SSTV, but costs the slow and the narrow modes over 1 dB.
      sampleRate: OPUS_RATE,
      bitrate: Math.round(kbps * 1000),
      application: Application[applicationOf(coding)],
      maxBandwidth: Bandwidth[bandwidth],
      complexity,
    });
    const preSkip = opus.getLookahead();
    const isLast = to === frames;
    const [first, end] = [from / PACKET_FRAMES, Math.ceil((isLast ? to + preSkip : to) / PACKET_FRAMES)];
    const maxPacketBytes = largestPacket(kbps);

    /** On both sides of a seam, packets lean on nothing before them: no pitch filter, and no predicted energies. */
    const isAtSeam = (packet: number): boolean =>
      (first > 0 && (packet === first - 1 || packet === first)) || (!isLast && packet === end - 1);
    const code = (packet: number, count: number): Uint8Array[] => {
      const samples = floatsOf(read(count * PACKET_FRAMES));
      const size = samples.length / count;
      return Array.from({ length: count }, (_, index) => {
        opus.encoderCtl(EncoderCtl.SetPredictionDisabled, Number(isAtSeam(packet + index)));
        return opus.encodeFloat(samples.subarray(index * size, (index + 1) * size), { maxPacketBytes });
      });
    };

    try {
      const pages = first === 0 ? headerPages(channels, preSkip) : [];
      if (first > 0) code(first - RUN_IN_PACKETS, RUN_IN_PACKETS);
      const perPage = packetsAPage(coding);
      for (let packet = first; packet < end; packet += perPage) {
        const ends = isLast && packet + perPage >= end;
        const granule = ends ? preSkip + frames : (packet + perPage) * PACKET_FRAMES;
        const packets = code(packet, Math.min(perPage, end - packet));
        pages.push(oggPage(packets, HEADER_PAGES + packet / perPage, granule, ends ? OGG.last : 0));
      }
      return Buffer.concat(pages);
    } finally {
      opus.free();
    }
  },
};
