// Finds the samples of a whole WAV, AU or raw file.
import { asBuffer } from '../../core/bytes.ts';
import type { Warnings } from '../../core/warnings.ts';
import { type Adpcm, adpcmFrames } from './adpcm.ts';
import { cutHeader, warnCut, warnTrailing } from './faults.ts';
import type { PcmHeader } from './pcm-header.ts';
import { type Recording, type RecordingLayout, storedFrameBytes } from './recording.ts';
import { HEADER_READERS } from './sniff.ts';
import { isWavTrailer } from './wav-reader.ts';

/** With `adpcm`, the data is still to be decoded. */
export type PcmFile = Recording & { readonly adpcm?: Adpcm };

function samplesOf(bytes: Uint8Array, header: PcmHeader, warnings: Warnings): PcmFile {
  const { layout, adpcm, dataAt, dataBytes } = header;
  const data = bytes.subarray(dataAt, dataAt + (dataBytes ?? Infinity));
  const cut = dataBytes === undefined ? !adpcm && data.length % storedFrameBytes(layout) > 0 : data.length < dataBytes;
  if (cut) warnCut(warnings);
  if (!adpcm) return { ...layout, data, frames: Math.floor(data.length / storedFrameBytes(layout)) };

  // The declared count is believed only where it ends inside the last block.
  const held = adpcmFrames(adpcm, layout.channels, data.length);
  const padding = held - (header.frames || held);
  const believed = padding > 0 && padding < adpcmFrames(adpcm, layout.channels, adpcm.blockBytes);
  return { ...layout, adpcm, data, frames: believed ? held - padding : held };
}

export const openRaw = (bytes: Uint8Array, layout: RecordingLayout, warnings: Warnings): PcmFile =>
  samplesOf(bytes, { layout, dataAt: 0 }, warnings);

export function openPcmFile(bytes: Uint8Array, format: keyof typeof HEADER_READERS, warnings: Warnings): PcmFile {
  const header = HEADER_READERS[format](asBuffer(bytes), true);
  if (!header) throw cutHeader(format);
  const end = header.dataAt + (header.dataBytes ?? Infinity);
  if (end < bytes.length && !isWavTrailer(asBuffer(bytes), end)) warnTrailing(warnings, bytes.length - end);
  return samplesOf(bytes, header, warnings);
}
