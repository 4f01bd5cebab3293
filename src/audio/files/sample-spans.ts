// Tells the samples from all else that follows a header. A WAV may have many data chunks, and may be followed by another.
import { isDeepStrictEqual } from 'node:util';
import { Problem } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';
import { CHUNK_HEAD_BYTES, Chunks, FIRST_CHUNK_AT, isPlaceholder } from './chunks.ts';
import { warnCut, warnTrailing } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';
import { storedFrameBytes } from './recording.ts';
import { TAG_HEAD_BYTES, tagBytesAt } from './tags.ts';
import { readWavFormat } from './wav-format.ts';

/** Enough to judge what comes next, even a whole format chunk. */
const LOOKAHEAD_BYTES = 4 * TAG_HEAD_BYTES;

/** These begin more sound, of a kind that cannot be joined to the first. */
const OTHER_SOUND = /^(RIFF|RIFX|RF64|BW64|FORM|SSND|fLaC|OggS|caff)$/;

/** These are plainly no sound, even where they are cut short. */
const METADATA = /^(LIST|id3 |ID3 )$/;

/** So many bytes, and what they are. A `head` is one that samples follow. */
interface Stretch {
  readonly kind: 'samples' | 'head' | 'tag' | 'chunk' | 'stray';
  readonly bytes: number;
  /** Of the chunk's body. */
  readonly size?: number;
}

const STRAY: Stretch = { kind: 'stray', bytes: Infinity };

/** The bytes that are decoded together: a frame, or a block of ADPCM. */
export const unitBytes = ({ layout, adpcm }: PcmHeader): number => adpcm?.blockBytes ?? storedFrameBytes(layout);

export class SampleSpans {
  readonly #header: PcmHeader;
  readonly #warnings: Warnings;
  readonly #endless: boolean;
  #held: Buffer = Buffer.alloc(0);
  #stretch: Stretch;
  #doneBytes = 0;
  #sampleBytes = 0;

  /** In an `endless` stream the declared sizes promise nothing: what is no chunk is samples, and it may end anywhere. */
  constructor(header: PcmHeader, warnings: Warnings, endless = false) {
    this.#header = header;
    this.#warnings = warnings;
    this.#endless = endless;
    this.#stretch = { kind: 'samples', bytes: header.dataBytes ?? Infinity, size: header.dataBytes };
  }

  /** The samples among the next bytes, which at first are those from `dataAt`. A span may end inside a frame. */
  *take(piece: Buffer, last: boolean): Generator<Buffer> {
    const bytes = this.#held.length > 0 ? Buffer.concat([this.#held, piece]) : piece;
    const chunks = new Chunks(bytes, this.#header.chunks === 'big');
    let at = 0;
    for (;;) {
      const { kind, bytes: length, size = 0 } = this.#stretch;
      const count = Math.min(length - this.#doneBytes, bytes.length - at);
      if (kind === 'samples' && count > 0) {
        this.#sampleBytes += count;
        yield bytes.subarray(at, at + count);
      }
      at += count;
      this.#doneBytes += count;
      if (this.#doneBytes < length) break;
      if (kind === 'head') this.#stretch = { kind: 'samples', bytes: isPlaceholder(size) ? Infinity : size, size };
      else if (bytes.length - at < (last ? 1 : LOOKAHEAD_BYTES)) break;
      else this.#stretch = this.#stretchAt(chunks, at, size % 2 === 1);
      this.#doneBytes = 0;
    }
    this.#held = Buffer.from(bytes.subarray(at));
    if (last) this.#account();
  }

  #stretchAt(chunks: Chunks, at: number, afterOddChunk: boolean): Stretch {
    const padBytes = afterOddChunk ? chunks.after(at - 1, 1) - at : 0;
    const known = this.#knownAt(chunks, at + padBytes);
    if (known === STRAY && this.#endless) {
      const remedy = 'Send each recording as a stream of its own.';
      throw new Problem(422, 'format-changed', `Sound in another format follows, and cannot be joined on. ${remedy}`);
    }
    if (known) return { ...known, bytes: padBytes + known.bytes };
    return this.#endless ? { kind: 'samples', bytes: Infinity } : STRAY;
  }

  #knownAt(chunks: Chunks, at: number): Stretch | undefined {
    const id = chunks.idAt(at);
    const anotherWav = /^RIF[FX]$/.test(id) && chunks.idAt(at + CHUNK_HEAD_BYTES) === 'WAVE';
    if (anotherWav && this.#header.chunks === (id === 'RIFX' ? 'big' : 'little')) {
      return this.#sampleBytes % unitBytes(this.#header) === 0 ? { kind: 'chunk', bytes: FIRST_CHUNK_AT } : STRAY;
    }
    if (OTHER_SOUND.test(id)) return STRAY;
    const tagBytes = METADATA.test(id) ? 0 : tagBytesAt(chunks.bytes, at);
    if (tagBytes > 0) return { kind: 'tag', bytes: tagBytes };
    if (!this.#header.chunks || !chunks.opensChunkAt(at)) return undefined;
    const size = chunks.numberAt(at + 4);
    const body = at + CHUNK_HEAD_BYTES;
    if (id === 'data') return { kind: 'head', bytes: CHUNK_HEAD_BYTES, size };
    if (id === 'fmt ' && !this.#isSameFormat(chunks.bytes.subarray(body, body + size), chunks.bigEndian)) return STRAY;
    return { kind: METADATA.test(id) ? 'tag' : 'chunk', bytes: CHUNK_HEAD_BYTES + size, size };
  }

  #isSameFormat(body: Buffer, bigEndian: boolean): boolean {
    try {
      const { layout, adpcm } = readWavFormat(body, bigEndian);
      return isDeepStrictEqual([layout, adpcm], [this.#header.layout, this.#header.adpcm]);
    } catch (error) {
      if (error instanceof Problem) return false;
      throw error;
    }
  }

  #account(): void {
    const { kind, bytes } = this.#stretch;
    const unfinished = this.#doneBytes < bytes;
    if (kind === 'samples' && unfinished) {
      const insideFrame = !this.#header.adpcm && this.#sampleBytes % unitBytes(this.#header) > 0;
      if (insideFrame || (bytes < Infinity && !this.#endless)) warnCut(this.#warnings);
    } else if (kind !== 'tag' && unfinished && this.#doneBytes > CHUNK_HEAD_BYTES) {
      warnTrailing(this.#warnings, this.#doneBytes);
    }
  }
}
