// Ogg as it arrives. A broadcast chains many streams, each with headers of its own.
import { cutHeader, damagedAudio, warnDamaged } from '../../../audio/files/faults.ts';
import type { Warnings } from '../../../core/warnings.ts';
import { wholePacket } from '../packet-table.ts';
import { type AudioBlock, notLive, type StreamBytes } from '../stream-bytes.ts';
import { type Packet, packetBlocks } from '../stream-packets.ts';
import { mappingOf } from './file.ts';
import { OGG, type OggPage, oggPages, PacketReader, pageCrc } from './pages.ts';

/** Comments may hold a picture. */
const LARGEST_PACKET_BYTES = 2 ** 22;

/** Waits for the next sound page, and leaves it unread. */
async function peekPage(bytes: StreamBytes, warnings: Warnings): Promise<OggPage | undefined> {
  while (await bytes.has(OGG.lacingAt)) {
    const at = bytes.held.indexOf(OGG.capture);
    let length = at < 0 ? bytes.held.length - OGG.capture.length : at;
    if (at === 0) {
      const bodyAt = OGG.lacingAt + bytes.held[OGG.lacingAt - 1];
      if (!(await bytes.has(bodyAt))) break;
      length = bytes.held.subarray(OGG.lacingAt, bodyAt).reduce((sum, size) => sum + size, bodyAt);
      if (!(await bytes.has(length))) break;
      const whole = bytes.held.subarray(0, length);
      const [page] = pageCrc(whole) === whole.readUInt32LE(OGG.crcAt) && whole[4] === 0 ? oggPages(whole) : [];
      if (page) return page;
    }
    // A bad page is passed over whole, so that no byte is checked twice.
    warnDamaged(warnings);
    bytes.take(length);
  }
  return undefined;
}

/** The packets of the stream that `first` opens, up to its last page or to the start of the next link. */
async function* linkPackets(first: OggPage, bytes: StreamBytes, warnings: Warnings): AsyncGenerator<Packet> {
  const reader = new PacketReader();
  let unfinishedBytes = 0;
  let last = first;
  for (let page: OggPage | undefined = first; page; page = await peekPage(bytes, warnings)) {
    if (page.flags & OGG.first && last !== first) return;
    bytes.take(page.bytes.length);
    if (page.serial !== first.serial || (page.flags & OGG.first && page !== first)) continue;
    // A listener who joins a broadcast gets no pages between the headers and now, and has lost nothing.
    if (page.sequence !== last.sequence + 1 && last.granule > 0) warnDamaged(warnings);
    last = page;
    // A copy, so that a packet that is waited for keeps only its own pages.
    const packets = reader.read({ ...page, body: Buffer.from(page.body) });
    unfinishedBytes = packets.length > 0 ? 0 : unfinishedBytes + page.bytes.length;
    if (unfinishedBytes > LARGEST_PACKET_BYTES) throw damagedAudio('Ogg', 'one of its packets does not end');
    for (const pieces of packets) yield { bytes: wholePacket(pieces), afterGap: false };
    if (page.flags & OGG.last) return;
  }
}

/** The first audio stream of each link. */
export async function* oggBlocks(bytes: StreamBytes, warnings: Warnings): AsyncGenerator<AudioBlock> {
  let seen: 'nothing' | 'other streams' | 'sound' = 'nothing';
  for (let page = await peekPage(bytes, warnings); page; page = await peekPage(bytes, warnings)) {
    const mapping = page.flags & OGG.first ? mappingOf(page) : undefined;
    if (mapping) {
      const packets = linkPackets(page, bytes, warnings);
      const headers: Uint8Array[] = [];
      while (headers.length < mapping.headers) {
        const { value, done } = await packets.next();
        if (done) throw cutHeader('Ogg');
        headers.push(value.bytes);
      }
      seen = 'sound';
      yield* packetBlocks(mapping.codec(headers), packets, warnings);
      continue;
    }
    bytes.take(page.bytes.length);
    if (seen === 'sound') continue;
    if (page.flags & OGG.first) seen = 'other streams';
    else if (seen === 'nothing') throw damagedAudio('Ogg', 'it begins after its headers');
    else break;
  }
  if (seen === 'nothing') throw cutHeader('Ogg');
  if (seen !== 'sound') throw notLive('This Ogg stream holds no Opus, Vorbis or FLAC.');
}
