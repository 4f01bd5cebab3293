import {
  assertShape,
  cutHeader,
  damagedAudio,
  unsupportedAudio,
  warnCut,
  warnDamaged,
} from '../../../audio/files/faults.ts';
import type { Warnings } from '../../../core/warnings.ts';
import { openFlacStream } from '../flac/decoder.ts';
import { type FlacFrame, readFrameHeader } from '../flac/frames.ts';
import { type DecodedBlock, floatLayout, type Packed } from '../packed.ts';
import { openOpusPackets, opusPacketFrames } from './opus-decoder.ts';
import { OGG, type OggPage, oggPages, withPackets } from './pages.ts';

/** One audio stream of a file. A recording of a broadcast chains many. */
interface Link {
  readonly head: Buffer;
  pages(): Iterable<OggPage>;
}

const VORBIS_HEAD_BYTES = 30;
const FLAC_MAPPING_BYTES = 9;

/** The packets after a stream's headers, by page. */
function* audioPackets({ pages }: Link, headers: number, format: string): Generator<readonly [OggPage, Uint8Array[]]> {
  let seen = 0;
  for (const [page, packets] of withPackets(pages())) {
    const audio = packets.slice(Math.max(0, headers - seen));
    seen += packets.length;
    if (audio.length > 0) yield [page, audio];
  }
  if (seen < headers) throw cutHeader(format);
}

function openOpus(link: Link): Packed {
  const walk = () => audioPackets(link, 2, 'Ogg Opus');
  let frames = 0;
  let granule = 0;
  for (const [page, packets] of walk()) {
    const held = packets.reduce((sum, packet) => sum + opusPacketFrames(packet), 0);
    // The last page's time tells the padding from the sound.
    frames += page.flags & OGG.last && page.granule >= granule ? Math.min(held, page.granule - granule) : held;
    granule = page.granule;
  }
  function* packets(): Generator<Uint8Array> {
    for (const [, ofPage] of walk()) yield* ofPage;
  }
  return openOpusPackets(link.head, frames, packets);
}

function openVorbis(link: Link): Packed {
  const { head } = link;
  if (head.length < VORBIS_HEAD_BYTES) throw damagedAudio('Ogg Vorbis', 'its header is short');
  const layout = floatLayout(head.readUInt32LE(12), head[11]);
  assertShape('Ogg Vorbis', layout.rate, layout.channels);
  // A packet's length is hidden in the codec, so each page's time is believed as far as its packets could bear it out.
  const longestPacket = 2 ** ((head[28] >> 4) - 1);
  let frames = 0;
  let granule = 0;
  for (const [page, packets] of audioPackets(link, 3, 'Ogg Vorbis')) {
    frames += Math.min(packets.length * longestPacket, page.granule >= granule ? page.granule - granule : Infinity);
    granule = page.granule;
  }
  async function* decode(warnings: Warnings): AsyncGenerator<Float32Array[]> {
    const { decoder } = await import('@audio/decode-vorbis');
    const vorbis = await decoder();
    function* blocks(): Generator<DecodedBlock> {
      for (const page of link.pages()) yield vorbis.decode(page.bytes);
      yield vorbis.flush();
    }
    for (const { channelData, errors = [] } of blocks()) {
      if (errors.length > 0) warnDamaged(warnings);
      if (channelData.length > 0) yield channelData;
    }
    vorbis.free();
  }
  return { layout, lossy: true, frames, decode };
}

function openFlac(link: Link, warnings: Warnings): Packed {
  function* walk(): Generator<FlacFrame> {
    for (const [, packets] of audioPackets(link, 1, 'Ogg FLAC')) {
      for (const bytes of packets) {
        const header = readFrameHeader(bytes, 0);
        if (header) yield { bytes, frames: header.frames };
      }
    }
  }
  // The comments are the packet after the head.
  const [second] = audioPackets(link, 1, 'Ogg FLAC');
  const comments = second?.[1][0];
  return openFlacStream({ head: link.head.subarray(FLAC_MAPPING_BYTES), comments, walk }, warnings);
}

/** By the start of a stream's first packet. */
const OPENERS = [
  ['OpusHead', openOpus],
  ['\x01vorbis', openVorbis],
  ['\x7fFLAC', openFlac],
] as const;

const OTHER_CODECS = ['Speex', 'theora', 'CELT', 'PCM'];

const openerOf = (head: Buffer) => OPENERS.find(([start]) => head.toString('latin1', 0, start.length) === start)?.[1];

/** The first audio stream of each link of the chain. */
function linksOf(bytes: Uint8Array, warnings: Warnings): Link[] {
  const streams: { first: OggPage; last: OggPage }[] = [];
  let end = 0;
  for (const page of oggPages(bytes)) {
    const stream = streams.at(-1);
    const afterDamage = page.at > end;
    end = page.at + page.bytes.length;
    if (page.flags & OGG.first) {
      const alongside = stream && stream.last === stream.first;
      if (!alongside && openerOf(page.body)) streams.push({ first: page, last: page });
    } else if (page.serial === stream?.first.serial) {
      // A recording that joins a broadcast skips pages after the headers, and has lost nothing.
      const skipped = page.sequence !== stream.last.sequence + 1;
      if (skipped && (afterDamage || stream.last.granule > 0)) warnDamaged(warnings);
      stream.last = page;
    }
  }
  if (streams.some(({ last }) => !(last.flags & OGG.last))) warnCut(warnings);
  return streams.map(({ first, last }) => ({
    head: first.body,
    *pages() {
      for (const page of oggPages(bytes.subarray(first.at, last.at + last.bytes.length))) {
        if (page.serial === first.serial) yield page;
      }
    },
  }));
}

function refusal(bytes: Uint8Array): Error {
  const [page] = oggPages(bytes);
  if (!page || !(page.flags & OGG.first)) return damagedAudio('Ogg', 'its first page is cut or damaged');
  const codec = OTHER_CODECS.find((name) => page.body.subarray(0, 8).includes(name));
  return unsupportedAudio(`This Ogg file holds ${codec ?? 'an unknown codec'}.`);
}

export function openOgg(bytes: Uint8Array, warnings: Warnings): Packed {
  const parts = linksOf(bytes, warnings).flatMap((link) => openerOf(link.head)?.(link, warnings) ?? []);
  if (parts.length === 0) throw refusal(bytes);
  if (new Set(parts.map(({ layout }) => `${layout.rate} ${layout.channels} ${layout.sample}`)).size > 1) {
    throw damagedAudio('Ogg', 'it chains streams of different rates or channels');
  }
  return {
    ...parts[0],
    frames: parts.reduce((sum, { frames }) => sum + frames, 0),
    async *decode(damage) {
      for (const part of parts) yield* part.decode(damage);
    },
  };
}
