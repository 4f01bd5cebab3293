import { cutHeader, unsupportedAudio, warnCut } from '../../../audio/files/faults.ts';
import { asBuffer } from '../../../core/bytes.ts';
import type { Warnings } from '../../../core/warnings.ts';
import { OPUS_RATE, openOpusPackets, opusPacketFrames } from '../ogg/opus-decoder.ts';
import type { Packed } from '../packed.ts';

const SEGMENT_ID = '18538067';
const WIDEST_ID = 4;

/** A block's DiscardPadding element, in hexadecimal, perhaps after its duration. The demultiplexer passes it over. */
const DISCARD_PADDING = /^(?:9b81..|9b82....)?75a28([1-4])(.*)/;

/** An element's id and its size each say their own width, by the zeros that they begin with. */
const widthAt = (file: Buffer, at: number): number => Math.clz32(file[at]) - 23;

/** Nothing, where the size is left open, as a browser or a pipe leaves it. */
function sizeAt(file: Buffer, at: number): number | undefined {
  const width = widthAt(file, at);
  const digits = [file[at] & (255 >> width), ...file.subarray(at + 1, at + width)];
  const open = digits.every((digit, place) => digit === (place === 0 ? 255 >> width : 255));
  return open ? undefined : digits.reduce((sum, digit) => sum * 256 + digit);
}

/** Steps over the elements that have a size, and into those that have none. */
function endsInsideElement(file: Buffer): boolean {
  let at = 0;
  // What cannot be an id is padding.
  while (at < file.length && widthAt(file, at) <= WIDEST_ID) {
    const idEnd = at + widthAt(file, at);
    const size = sizeAt(file, idEnd);
    const isWholeSegment = size !== undefined && file.toString('hex', at, idEnd) === SEGMENT_ID;
    at = idEnd + widthAt(file, idEnd) + (size ?? 0);
    if (isWholeSegment) break;
  }
  return at > file.length;
}

function paddingFramesAfter(file: Buffer, lastPacket: Uint8Array): number {
  const end = file.lastIndexOf(lastPacket) + lastPacket.length;
  const [, width, digits] = DISCARD_PADDING.exec(file.toString('hex', end, end + 16)) ?? [];
  const nanoseconds = digits ? Number.parseInt(digits.slice(0, 2 * Number(width)), 16) : 0;
  return Math.min(opusPacketFrames(lastPacket), Math.round((nanoseconds * OPUS_RATE) / 1e9));
}

export async function openWebm(bytes: Uint8Array, warnings: Warnings): Promise<Packed> {
  const { BufferSource, EncodedPacketSink, Input, MATROSKA, WEBM } = await import('mediabunny');
  const file = asBuffer(bytes);
  const input = new Input({ source: new BufferSource(bytes), formats: [WEBM, MATROSKA] });
  if ((await input.getTracks()).length === 0) throw cutHeader('WebM');
  const track = await input.getPrimaryAudioTrack();
  if (!track) throw unsupportedAudio('This WebM file holds no audio.');
  const codec = await track.getCodec();
  if (codec !== 'opus') throw unsupportedAudio(`This WebM file holds ${codec ?? 'an unknown codec'}.`);
  const head = (await track.getDecoderConfig())?.description;
  if (!(head instanceof Uint8Array)) throw cutHeader('WebM');

  const sink = new EncodedPacketSink(track);
  async function* packets(): AsyncGenerator<Uint8Array> {
    for await (const { data } of sink.packets()) yield data;
  }
  let frames = 0;
  let last: Uint8Array | undefined;
  for await (last of packets()) frames += opusPacketFrames(last);
  if (endsInsideElement(file)) warnCut(warnings);
  return openOpusPackets(head, frames - (last ? paddingFramesAfter(file, last) : 0), packets);
}
