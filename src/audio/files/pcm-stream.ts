import { Warnings } from '../../core/warnings.ts';
import { unpackPcm } from '../samples/unpack.ts';
import { adpcmFrames, decodeAdpcm } from './adpcm.ts';
import { cutHeader, damagedAudio, unsupportedAudio, warnCut, warnNotFinite } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';
import { type RecordingLayout, storedFrameBytes } from './recording.ts';
import { HEADER_READERS, notRaw, SIGNATURE_BYTES, sniffPcm } from './sniff.ts';

const MAX_HEADER_BYTES = 16 * 1024 * 1024;

/** Reads WAV, AU or raw PCM as it arrives, in blocks of any size. */
export class PcmStreamReader {
  readonly #raw: RecordingLayout | undefined;
  readonly #warnings: Warnings;
  #header: PcmHeader | undefined;
  #held = Buffer.alloc(0);
  #bytesLeft = Infinity;

  /** With `raw`, the stream has no header. */
  constructor(raw?: RecordingLayout, warnings: Warnings = new Warnings()) {
    this.#raw = raw;
    this.#warnings = warnings;
  }

  /** Known once the header has arrived. */
  get layout(): RecordingLayout | undefined {
    return this.#header?.layout;
  }

  /** The interleaved frames that these bytes complete. */
  push(bytes: Uint8Array): Float32Array {
    if (this.#bytesLeft > 0) this.#held = Buffer.concat([this.#held, bytes]);
    return this.#drain(false);
  }

  /** The last frames. Throws if the stream ended inside its header. */
  end(): Float32Array {
    const samples = this.#drain(true);
    if (this.#bytesLeft === Infinity ? this.#held.length > 0 : this.#bytesLeft > this.#held.length) {
      warnCut(this.#warnings);
    }
    return samples;
  }

  #readHeader(whole: boolean): PcmHeader | undefined {
    if (this.#held.length < SIGNATURE_BYTES && !whole) return undefined;
    const format = sniffPcm(this.#held);
    if (format && this.#raw) throw notRaw(format);
    if (this.#raw) return { layout: this.#raw, dataAt: 0 };
    if (!format) throw unsupportedAudio('Only WAV, AU and raw PCM are read as they arrive, and this is none of them.');
    const header = HEADER_READERS[format](this.#held, whole);
    if (!header && whole) throw cutHeader(format);
    if (!header && this.#held.length > MAX_HEADER_BYTES) throw damagedAudio(format, 'its header does not end');
    return header;
  }

  #drain(whole: boolean): Float32Array {
    if (!this.#header) {
      this.#header = this.#readHeader(whole);
      if (!this.#header) return new Float32Array(0);
      this.#held = this.#held.subarray(this.#header.dataAt);
      this.#bytesLeft = this.#header.dataBytes ?? Infinity;
    }
    const { layout, adpcm } = this.#header;
    const unit = adpcm?.blockBytes ?? storedFrameBytes(layout);
    const ready = Math.min(this.#held.length, this.#bytesLeft);
    const taken = this.#held.subarray(0, adpcm && whole ? ready : ready - (ready % unit));
    this.#held = this.#held.subarray(taken.length, ready);
    this.#bytesLeft -= taken.length;
    if (adpcm) {
      const decoded = new Int16Array(adpcmFrames(adpcm, layout.channels, taken.length) * layout.channels);
      decodeAdpcm(taken, adpcm, layout.channels, decoded);
      return Float32Array.from(decoded, (sample) => sample / 32768);
    }
    const samples = new Float32Array((taken.length / unit) * layout.channels);
    warnNotFinite(this.#warnings, unpackPcm(taken, layout, samples));
    return samples;
  }
}
