import type { StoredFormat } from '../samples/unpack.ts';
import { assertShape, damagedAudio, OtherCodec } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';

const FIELD_BYTES = 24;
const UNKNOWN_SIZE = 0xffffffff;

export const AU_ENCODINGS: ReadonlyMap<number, StoredFormat> = new Map([
  [1, 'ulaw'],
  [2, 's8'],
  [3, 's16'],
  [4, 's24'],
  [5, 's32'],
  [6, 'f32'],
  [7, 'f64'],
  [27, 'alaw'],
]);

const OTHER_ENCODINGS: Readonly<Record<number, string>> = { 23: 'G.721', 24: 'G.722', 25: 'G.723', 26: 'G.723' };

/** Sun AU, and DEC's little-endian form of it. */
export function readAuHeader(bytes: Buffer): PcmHeader | undefined {
  if (bytes.length < FIELD_BYTES) return undefined;
  const bigEndian = bytes.toString('latin1', 0, 4) === '.snd';
  const [dataAt, size, encoding, rate, channels] = [4, 8, 12, 16, 20].map((at) =>
    bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at),
  );
  const sample = AU_ENCODINGS.get(encoding);
  if (!sample) throw new OtherCodec('AU', OTHER_ENCODINGS[encoding] ?? `encoding ${encoding}`);
  assertShape('AU', rate, channels);
  if (dataAt < FIELD_BYTES) throw damagedAudio('AU', 'its samples begin inside its header');
  if (bytes.length < dataAt) return undefined;
  const dataBytes = size === UNKNOWN_SIZE || size === 0 ? undefined : size;
  return { layout: { rate, channels, sample, bigEndian }, dataAt, dataBytes };
}
