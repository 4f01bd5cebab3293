// Walks the chunks of a RIFF, RIFX or RF64 file as far as its samples. No declared size is trusted.
import { CHUNK_HEAD_BYTES, Chunks, FIRST_CHUNK_AT, isPlaceholder } from './chunks.ts';
import { damagedAudio, OtherCodec } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';
import { readWavFormat } from './wav-format.ts';

const SIZE_IN_DS64 = 0xffffffff;

/** How Dolby Digital and DTS begin, where a WAV passes them off as 16-bit samples for an S/PDIF cable. */
const DISGUISED = /^(72f81f4e|7ffe8001|fe7f0180|ff1f00e8f.07)/;

/** Nothing, where the samples run to the end of the input. */
function dataBytesOf(chunks: Chunks, body: number, size: number, wideSize: number | undefined): number | undefined {
  const wide = size === SIZE_IN_DS64 && wideSize !== undefined;
  const declared = wide ? wideSize : size;
  // A recorder that was stopped early leaves a size of 0 before its samples.
  if (declared === 0) return chunks.opensChunkAt(body) ? 0 : undefined;
  return (wide ? declared > Number.MAX_SAFE_INTEGER : isPlaceholder(declared)) ? undefined : declared;
}

export function readWavHeader(bytes: Buffer, whole: boolean): PcmHeader | undefined {
  const chunks = new Chunks(bytes, bytes.toString('latin1', 0, 4) === 'RIFX');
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
    else if (id === 'LIST' && chunks.idAt(body) === 'wavl') throw new OtherCodec('WAV', 'a wave list');
    if (format && data) {
      const opening = bytes.toString('hex', data.dataAt, data.dataAt + 6);
      if (format.layout.sample === 's16' && DISGUISED.test(opening)) throw new OtherCodec('WAV', 'AC-3 or DTS');
      return { ...format, ...data, frames, chunks: chunks.bigEndian ? 'big' : 'little' };
    }
    at = chunks.after(body, size);
  }
  if (data && whole) throw damagedAudio('WAV', 'it has no format chunk');
  return undefined;
}
