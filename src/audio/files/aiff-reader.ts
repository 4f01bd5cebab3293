// Walks the chunks of an AIFF or AIFF-C file as far as its samples.
import { quote } from '../../core/problem.ts';
import type { Storage, StoredFormat } from '../samples/unpack.ts';
import { CHUNK_HEAD_BYTES, Chunks, FIRST_CHUNK_AT, isPlaceholder } from './chunks.ts';
import { assertShape, damagedAudio, OtherCodec } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';
import type { RecordingLayout } from './recording.ts';

const COMMON_BYTES = 18;

/** The offset of the samples, and a block size. */
const SOUND_HEAD_BYTES = 8;

/** What SoX leaves for the size when it writes to a pipe, give or take a frame. */
const SOX_PLACEHOLDER = 0x7f000000;

const INTEGERS: readonly StoredFormat[] = ['s8', 's16', 's24', 's32', 's40', 's48', 's56', 's64'];

/** By compression type, in lower case. Without a `sample`, the stated depth holds. */
const CODINGS: ReadonlyMap<string, Partial<Storage>> = new Map([
  ['none', {}],
  ['twos', {}],
  ['sowt', { bigEndian: false }],
  ['raw ', { sample: 'u8' }],
  ['in24', { sample: 's24' }],
  ['in32', { sample: 's32' }],
  ['42ni', { sample: 's24', bigEndian: false }],
  ['23ni', { sample: 's32', bigEndian: false }],
  ['fl32', { sample: 'f32' }],
  ['fl64', { sample: 'f64' }],
  ['alaw', { sample: 'alaw' }],
  ['ulaw', { sample: 'ulaw' }],
]);

const BITMAP_LAYOUT = 1;

/** WAV channel masks, for those of Core Audio's numbered layouts that keep to WAV's order. */
const LAYOUT_MASKS: Readonly<Record<number, number>> = {
  108: 0x33,
  113: 0x7,
  115: 0x107,
  116: 0x107,
  131: 0x103,
  132: 0x603,
  133: 0xb,
  134: 0x10b,
  136: 0xf,
  137: 0x10f,
};

/** An 80-bit float. The old Macintosh rates are not whole. */
const rateAt = (bytes: Buffer, at: number): number =>
  Math.round(bytes.readUInt32BE(at + 2) * 2 ** (bytes.readUInt16BE(at) - 16383 - 31));

function readCommon(body: Buffer, compressed: boolean): RecordingLayout {
  if (body.length < COMMON_BYTES) throw damagedAudio('AIFF', `its COMM chunk has only ${body.length} bytes`);
  const [channels, bits, rate] = [body.readUInt16BE(0), body.readUInt16BE(6), rateAt(body, 8)];
  const type = (compressed && body.toString('latin1', COMMON_BYTES, COMMON_BYTES + 4)) || 'NONE';
  const coding = CODINGS.get(type.toLowerCase());
  if (!coding) throw new OtherCodec('AIFF', `the codec ${quote(type)}`);
  assertShape('AIFF', rate, channels);
  const { sample = INTEGERS[Math.ceil(bits / 8) - 1], bigEndian = true } = coding;
  if (!sample) throw damagedAudio('AIFF', `it states samples of ${bits} bits`);
  return { rate, channels, sample, bigEndian };
}

function speakersIn(body: Buffer): number | undefined {
  const layout = body.readUInt16BE(0);
  return layout === BITMAP_LAYOUT ? body.readUInt32BE(4) : LAYOUT_MASKS[layout];
}

export function readAiffHeader(bytes: Buffer, whole: boolean): PcmHeader | undefined {
  const chunks = new Chunks(bytes, true);
  let layout: RecordingLayout | undefined;
  let data: Pick<PcmHeader, 'dataAt' | 'dataBytes'> | undefined;
  let speakers: number | undefined;
  for (let at = FIRST_CHUNK_AT; at + CHUNK_HEAD_BYTES <= bytes.length; ) {
    const id = chunks.idAt(at);
    const size = chunks.numberAt(at + 4);
    const body = at + CHUNK_HEAD_BYTES;
    if (id === 'SSND') {
      if (body + SOUND_HEAD_BYTES > bytes.length) return undefined;
      const headBytes = SOUND_HEAD_BYTES + chunks.numberAt(body);
      if (body + headBytes > bytes.length) return undefined;
      const unknown = size < headBytes || isPlaceholder(size) || Math.abs(size - SOX_PLACEHOLDER) < 4096;
      data = { dataAt: body + headBytes, dataBytes: unknown ? undefined : size - headBytes };
    } else if (body + size > bytes.length) break;
    else if (id === 'COMM') layout = readCommon(bytes.subarray(body, body + size), chunks.idAt(8) === 'AIFC');
    else if (id === 'CHAN' && size >= 8) speakers = speakersIn(bytes.subarray(body));
    else if (id === '\0\0\0\0' && size === 0) throw damagedAudio('AIFF', 'its header is blank');
    if (layout && data) return { layout: { ...layout, speakers }, ...data, chunks: 'big' };
    at = chunks.after(body, size);
  }
  if (data && whole) throw damagedAudio('AIFF', 'it has no COMM chunk');
  return undefined;
}
