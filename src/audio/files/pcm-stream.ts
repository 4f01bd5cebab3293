import { asBuffer } from '../../core/bytes.ts';
import { Warnings } from '../../core/warnings.ts';
import { unpackPcm } from '../samples/unpack.ts';
import { adpcmFrames, decodeAdpcm } from './adpcm.ts';
import { cutHeader, damagedAudio, unsupportedAudio, warnNotFinite } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';
import type { RecordingLayout } from './recording.ts';
import { SampleSpans, unitBytes } from './sample-spans.ts';
import { HEADER_READERS, notRaw, SIGNATURE_BYTES, sniffPcm } from './sniff.ts';

const MAX_HEADER_BYTES = 16 * 1024 * 1024;

/** Reads WAV, AU, AIFF or raw PCM as it arrives, in blocks of any size. */
export class PcmStreamReader {
  readonly #raw: RecordingLayout | undefined;
  readonly #warnings: Warnings;
  readonly #endless: boolean;
  #header: PcmHeader | undefined;
  #spans: SampleSpans | undefined;
  /** The header so far, and after it the start of a frame. */
  #held: Buffer = Buffer.alloc(0);
  /** Used again: new arrays for many live streams would have their thread collect garbage every second. */
  #samples = new Float32Array(0);

  /** With `raw`, the stream has no header. An `endless` one goes on past the size that its header declares. */
  constructor(raw?: RecordingLayout, warnings: Warnings = new Warnings(), endless = false) {
    this.#raw = raw;
    this.#warnings = warnings;
    this.#endless = endless;
  }

  /** Known once the header has arrived. */
  get layout(): RecordingLayout | undefined {
    return this.#header?.layout;
  }

  /** The interleaved frames that these bytes complete. They last until the next call. */
  push(bytes: Uint8Array): Float32Array {
    return this.#drain(asBuffer(bytes), false);
  }

  /** The last frames. Throws if the stream ended inside its header. */
  end(): Float32Array {
    return this.#drain(Buffer.alloc(0), true);
  }

  #readHeader(whole: boolean): PcmHeader | undefined {
    if (this.#held.length < SIGNATURE_BYTES && !whole) return undefined;
    const format = sniffPcm(this.#held);
    if (format && this.#raw) throw notRaw(format);
    if (this.#raw) return { layout: this.#raw, dataAt: 0 };
    if (!format)
      throw unsupportedAudio('Only WAV, AU, AIFF and raw PCM are read as they arrive, and this is none of them.');
    const header = HEADER_READERS[format](this.#held, whole);
    if (!header && whole) throw cutHeader(format);
    if (!header && this.#held.length > MAX_HEADER_BYTES) throw damagedAudio(format, 'its header does not end');
    return header;
  }

  #drain(bytes: Buffer, whole: boolean): Float32Array {
    let piece = bytes;
    if (!this.#header || !this.#spans) {
      this.#held = Buffer.concat([this.#held, bytes]);
      this.#header = this.#readHeader(whole);
      if (!this.#header) return new Float32Array(0);
      this.#spans = new SampleSpans(this.#header, this.#warnings, this.#endless);
      [piece, this.#held] = [this.#held.subarray(this.#header.dataAt), Buffer.alloc(0)];
    }
    const { layout, adpcm } = this.#header;
    const unit = unitBytes(this.#header);
    const parts = [this.#held, ...this.#spans.take(piece, whole)].filter(({ length }) => length > 0);
    const ready = parts.length === 1 ? asBuffer(parts[0]) : Buffer.concat(parts);
    const taken = adpcm && whole ? ready : ready.subarray(0, ready.length - (ready.length % unit));
    this.#held = Buffer.from(ready.subarray(taken.length));
    if (adpcm) {
      const decoded = new Int16Array(adpcmFrames(adpcm, layout.channels, taken.length) * layout.channels);
      decodeAdpcm(taken, adpcm, layout.channels, decoded);
      return Float32Array.from(decoded, (sample) => sample / 32768);
    }
    const length = (taken.length / unit) * layout.channels;
    if (this.#samples.length < length) this.#samples = new Float32Array(length);
    const samples = this.#samples.subarray(0, length);
    warnNotFinite(this.#warnings, unpackPcm(taken, layout, samples));
    return samples;
  }
}
