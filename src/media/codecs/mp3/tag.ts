// The Xing or Info tag, in a silent first frame, with LAME's part of it: how much of an MP3 is not the sound.
import { asBuffer } from '../../../core/bytes.ts';
import { type Mp3Frame, readMp3Frame } from './frames.ts';

export interface Mp3Tag {
  /** MP3 frames, apart from the tag's own. */
  readonly count?: number;
  /** Samples that the encoder put before the sound, and after it. */
  readonly delay?: number;
  readonly padding?: number;
}

/** Every decoder adds this much to the encoder's delay. */
export const DECODER_DELAY_FRAMES = 529;

const LAME_DELAY_FRAMES = 576;

/** By flag: the frame count, the size, the seek table and the quality. */
const FIELD_BYTES = [4, 4, 100, 4];
const SEEK_POINTS = 100;
const LAME_AT = 120;
const LAME = { methodAt: 9, kbpsAt: 20, gapsAt: 21, sizeAt: 28, musicCrcAt: 32, crcAt: 34, bytes: 36 } as const;
const CONSTANT_BITRATE = 1;
const VBRI_AT = 36;

/** The tag, if this frame holds one instead of sound. */
export function readMp3Tag(frameBytes: Uint8Array, { tagAt }: Mp3Frame): Mp3Tag | undefined {
  // Every frame is asked, since files may be joined, so most are turned away by one byte.
  if (frameBytes[VBRI_AT] !== 0x56 && frameBytes[tagAt] !== 0x58 && frameBytes[tagAt] !== 0x49) return undefined;
  const frame = asBuffer(frameBytes);
  if (frame.toString('latin1', VBRI_AT, VBRI_AT + 4) === 'VBRI') return {};
  if (!/^(Xing|Info).{8}/s.test(frame.toString('latin1', tagAt))) return undefined;
  const flags = frame[tagAt + 7];
  const count = flags & 1 ? frame.readUInt32BE(tagAt + 8) : undefined;
  const lameAt = FIELD_BYTES.reduce((at, bytes, bit) => at + ((flags >> bit) & 1) * bytes, tagAt + 8);
  if (!/^(LAME|Lav[cf]).{20}/s.test(frame.toString('latin1', lameAt))) return { count };
  const gaps = frame.readUIntBE(lameAt + LAME.gapsAt, 3);
  return { count, delay: gaps >> 12, padding: gaps & 4095 };
}

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xa001 : 0);
  return crc;
});

/** LAME's check takes the least significant bit first. */
const lameCrc = (bytes: Uint8Array): number =>
  bytes.reduce((crc, byte) => (crc >> 8) ^ CRC_TABLE[(crc ^ byte) & 255], 0);

/** The frame to put before a constant-bitrate stream from LAME, so that decoders give exactly `frames`, undelayed. */
export function mp3TagFrame(stream: Uint8Array, frames: number): Buffer {
  const first = readMp3Frame(stream, 0);
  if (!first) throw new Error('LAME wrote no frame');
  let count = 0;
  for (let at = 0; at < stream.length; count++) at += readMp3Frame(stream, at)?.bytes ?? stream.length;

  // At the lowest bit rates a frame is too small for the tag, so this one frame takes a higher rate.
  const header = Buffer.from(stream.subarray(0, 4));
  const lameAt = first.tagAt + LAME_AT;
  const size = (): number => readMp3Frame(header, 0)?.bytes ?? Infinity;
  while (size() < lameAt + LAME.bytes) header[2] += 16;
  const frame = Buffer.concat([header], size());
  const totalBytes = frame.length + stream.length;
  frame.write('Info', first.tagAt);
  frame.writeUInt32BE(2 ** FIELD_BYTES.length - 1, first.tagAt + 4);
  frame.writeUInt32BE(count, first.tagAt + 8);
  frame.writeUInt32BE(totalBytes, first.tagAt + 12);
  for (let point = 0; point < SEEK_POINTS; point++) frame[first.tagAt + 16 + point] = (256 * point) / SEEK_POINTS;
  frame.write('LAME3.100', lameAt);
  frame[lameAt + LAME.methodAt] = CONSTANT_BITRATE;
  frame[lameAt + LAME.kbpsAt] = Math.min(255, first.kbps);
  const padding = count * first.frames - LAME_DELAY_FRAMES - frames;
  frame.writeUIntBE((LAME_DELAY_FRAMES << 12) | padding, lameAt + LAME.gapsAt, 3);
  frame.writeUInt32BE(totalBytes, lameAt + LAME.sizeAt);
  frame.writeUInt16BE(lameCrc(stream), lameAt + LAME.musicCrcAt);
  frame.writeUInt16BE(lameCrc(frame.subarray(0, lameAt + LAME.crcAt)), lameAt + LAME.crcAt);
  return frame;
}
