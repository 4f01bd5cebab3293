// Vorbis packets, from Ogg or from WebM.
import { assertShape, damagedAudio } from '../../../audio/files/faults.ts';
import { asBuffer } from '../../../core/bytes.ts';
import {
  type Codec,
  type Coding,
  type Decoder,
  FROM_VORBIS_ORDER,
  firstChannels,
  floatLayout,
  planePicker,
} from '../codec.ts';

/** The package reads only whole Ogg streams and ignores their times, so packets go to the class that it wraps. */
interface PacketDecoder {
  sendSetupHeader(header: Uint8Array): void;
  initDsp(): void;
  decodePackets(packets: Uint8Array[]): { channelData: Float32Array[]; errors: unknown[] };
}

const HEAD = { channelsAt: 11, rateAt: 12, blockSizesAt: 28, bytes: 30 } as const;

/** A block flag, two fields of 16 bits that are always zero, and a mapping's number in 8. */
const MODE_BITS = 41;
const MAX_MODES = 64;

/**
 * For each mode, 1 if its blocks are the long ones. The modes end the setup header, after tables of no fixed length,
 * so they are read from the end: as many as look like modes and follow their own count.
 */
function blockFlagsOf(setup: Uint8Array): number[] | undefined {
  const field = (at: number, bits: number): number => {
    let value = 0;
    for (let bit = at + bits - 1; bit >= at; bit--) value = 2 * value + ((setup[bit >> 3] >> (bit & 7)) & 1);
    return value;
  };
  const lastByte = setup.findLastIndex((byte) => byte > 0);
  const framingAt = 8 * lastByte + 31 - Math.clz32(setup[lastByte]);
  const flags: number[] = [];
  let found: number[] | undefined;
  for (let at = framingAt - MODE_BITS; at > 0 && flags.length < MAX_MODES; at -= MODE_BITS) {
    if (field(at + 1, 32) > 0 || field(at + 33, 8) >= MAX_MODES) break;
    flags.unshift(field(at, 1));
    if (field(at - 6, 6) + 1 === flags.length) found = [...flags];
  }
  return found;
}

/** From the first and the third of its headers. */
export function vorbisCodec(identification: Uint8Array, setup: Uint8Array): Codec {
  const head = asBuffer(identification);
  if (head.length < HEAD.bytes) throw damagedAudio('Vorbis', 'its header is short');
  const layout = floatLayout(head.readUInt32LE(HEAD.rateAt), head[HEAD.channelsAt]);
  assertShape('Vorbis', layout.rate, layout.channels);
  const sizes = [2 ** (head[HEAD.blockSizesAt] & 15), 2 ** (head[HEAD.blockSizesAt] >> 4)];
  const flags = asBuffer(setup).toString('latin1', 0, 7) === '\x05vorbis' ? blockFlagsOf(setup) : undefined;
  if (!flags || sizes[0] < 64 || sizes[0] > sizes[1]) throw damagedAudio('Vorbis', 'its headers make no sense');
  const modeMask = 2 ** (32 - Math.clz32(flags.length - 1)) - 1;
  const blockOf = (packet: Uint8Array): number | undefined =>
    packet.length > 0 && !(packet[0] & 1) ? sizes[flags[(packet[0] >> 1) & modeMask]] : undefined;
  let lastBlock: number | undefined;
  return {
    coding: { codec: 'vorbis', layout, lossy: true, headers: [head, setup] },
    longestPacketFrames: sizes[1] / 2,
    // A packet finishes the sound from the middle of the last block to its own middle.
    framesOf(packet) {
      const block = blockOf(packet);
      const frames = block && lastBlock ? (lastBlock + block) / 4 : 0;
      lastBlock = block ?? lastBlock;
      return frames;
    },
    runUp: ([last]) => (blockOf(last) ? 1 : undefined),
  };
}

/** The package throws plain errors at damaged input. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export async function startVorbis({ headers, layout: { channels } }: Coding): Promise<Decoder> {
  const { decoder } = await import('@audio/decode-vorbis');
  const vorbis = ((await decoder()) as unknown as { _decoder: PacketDecoder })._decoder;
  const started = attempt(() => {
    for (const header of headers) vorbis.sendSetupHeader(header);
    vorbis.initDsp();
    return vorbis.decodePackets([new Uint8Array(0)]).channelData.length === channels;
  });
  if (!started) throw damagedAudio('Vorbis', 'its decoder refuses its headers');
  const pick = planePicker(FROM_VORBIS_ORDER[channels] ?? firstChannels(channels));
  return {
    decode(packet) {
      const decoded = attempt(() => vorbis.decodePackets([packet]));
      return decoded?.errors.length === 0 ? pick(decoded.channelData) : undefined;
    },
    // Each decoder has a WebAssembly memory to itself, which goes with it.
    free() {},
  };
}
