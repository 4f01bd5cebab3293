// Walks the chunks of a RIFF, RIFX or RF64 file as far as its samples. No declared size is trusted.
import { damagedAudio } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';
import { readWavFormat } from './wav-format.ts';

const FIRST_CHUNK_AT = 12;
const CHUNK_HEAD_BYTES = 8;
const SIZE_IN_DS64 = 0xffffffff;

/** Programs that write to a pipe cannot go back to the size, and leave one at the limit of 31 or 32 bits. */
const isPlaceholder = (size: number): boolean => (size >= 0x7fff0000 && size <= 0x80000000) || size >= 0xffff0000;

class Chunks {
  readonly bytes: Buffer;
  readonly bigEndian: boolean;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.bigEndian = this.idAt(0) === 'RIFX';
  }

  idAt(at: number): string {
    return this.bytes.toString('latin1', at, at + 4);
  }

  numberAt(at: number): number {
    return this.bigEndian ? this.bytes.readUInt32BE(at) : this.bytes.readUInt32LE(at);
  }

  hasIdAt(at: number): boolean {
    return /^\w[\w ]{3}$/.test(this.idAt(at));
  }

  /** Whether a whole chunk lies here, which samples all but never resemble. */
  hasChunkAt(at: number): boolean {
    const body = at + CHUNK_HEAD_BYTES;
    return body <= this.bytes.length && this.hasIdAt(at) && body + this.numberAt(at + 4) <= this.bytes.length;
  }

  /** An odd chunk should be followed by a pad byte, but some writers leave it out. */
  after(body: number, size: number): number {
    const end = body + size;
    const unpadded = this.hasIdAt(end) && (!this.hasIdAt(end + 1) || this.hasChunkAt(end));
    return size % 2 === 1 && !unpadded ? end + 1 : end;
  }
}

/** Nothing, where the samples run to the end of the input. */
function dataBytesOf(chunks: Chunks, body: number, size: number, wideSize: number | undefined): number | undefined {
  const wide = size === SIZE_IN_DS64 && wideSize !== undefined;
  const declared = wide ? wideSize : size;
  // A recorder that was stopped early leaves a size of 0 before its samples.
  if (declared === 0) return chunks.hasChunkAt(body) ? 0 : undefined;
  return (wide ? declared > Number.MAX_SAFE_INTEGER : isPlaceholder(declared)) ? undefined : declared;
}

export function readWavHeader(bytes: Buffer, whole: boolean): PcmHeader | undefined {
  const chunks = new Chunks(bytes);
  let format: ReturnType<typeof readWavFormat> | undefined;
  let data: Pick<PcmHeader, 'dataAt' | 'dataBytes'> | undefined;
  let wideSize: number | undefined;
  let frames: number | undefined;
  for (let at = FIRST_CHUNK_AT; at + CHUNK_HEAD_BYTES <= bytes.length; ) {
    const id = chunks.idAt(at);
    const size = chunks.numberAt(at + 4);
    const body = at + CHUNK_HEAD_BYTES;
    if (id === 'data') {
      if (size === 0 && !whole && bytes.length < body + CHUNK_HEAD_BYTES) return undefined;
      data = { dataAt: body, dataBytes: dataBytesOf(chunks, body, size, wideSize) };
    } else if (body + size > bytes.length) break;
    else if (id === 'fmt ') format = readWavFormat(bytes.subarray(body, body + size), chunks.bigEndian);
    else if (id === 'ds64' && size >= 16) wideSize = Number(bytes.readBigUInt64LE(body + 8));
    else if (id === 'fact' && size >= 4) frames = chunks.numberAt(body);
    else if (id === '\0\0\0\0' && size === 0) throw damagedAudio('WAV', 'its header is blank');
    if (format && data) return { ...format, ...data, frames };
    at = chunks.after(body, size);
  }
  if (data && whole) throw damagedAudio('WAV', 'it has no format chunk');
  return undefined;
}

/** Whether what follows the samples is more chunks, a tag or padding, and so no sound. */
export function isWavTrailer(bytes: Buffer, at: number): boolean {
  const chunks = new Chunks(bytes);
  const opensAt = (place: number): boolean =>
    chunks.hasChunkAt(place) || /^(ID3|TAG|APET|LIST)/.test(chunks.idAt(place));
  return bytes.length - at <= CHUNK_HEAD_BYTES || opensAt(at) || opensAt(at + 1);
}
