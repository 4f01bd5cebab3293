// Sound that is decoded as it arrives, for as long as it does.
import { OtherCodec } from '../../audio/files/faults.ts';
import { PcmStreamReader } from '../../audio/files/pcm-stream.ts';
import type { RecordingLayout } from '../../audio/files/recording.ts';
import { notRaw, SIGNATURE_BYTES, sniffPcm } from '../../audio/files/sniff.ts';
import { deinterleave } from '../../audio/samples/interleave.ts';
import type { Warnings } from '../../core/warnings.ts';
import { identify } from '../identify.ts';
import { mp3Blocks, seekMp3 } from './mp3/stream.ts';
import { OGG } from './ogg/pages.ts';
import { oggBlocks } from './ogg/stream.ts';
import { sniffCertain, sniffSigned } from './sniff.ts';
import { type AudioBlock, formatOf, notLive, StreamBytes } from './stream-bytes.ts';

/** A broadcast is joined inside a frame, and some taggers leave padding. */
const MP3_SEARCH_BYTES = 4096;

export interface StreamForm {
  /** For a stream without a header. */
  readonly raw: RecordingLayout | undefined;
  /** The size in a header is believed. */
  readonly finite: boolean;
}

async function* pcmBlocks(
  bytes: StreamBytes,
  { raw, finite }: StreamForm,
  warnings: Warnings,
): AsyncGenerator<AudioBlock> {
  const reader = new PcmStreamReader(raw, warnings, !finite);
  function* blockOf(samples: Float32Array): Generator<AudioBlock> {
    if (!reader.layout) return;
    const { rate, channels } = reader.layout;
    yield { rate, planes: channels === 1 ? [samples] : deinterleave(samples, channels) };
  }
  try {
    while (await bytes.has(1)) yield* blockOf(reader.push(bytes.take()));
    yield* blockOf(reader.end());
  } catch (error) {
    throw error instanceof OtherCodec
      ? notLive(`This holds ${error.codec}, which is read only as a whole file.`)
      : error;
  }
}

/** An empty first piece asks for the format of raw PCM, which needs no sound to be known. */
export async function* readAudioStream(
  chunks: AsyncIterable<Uint8Array>,
  form: StreamForm,
  warnings: Warnings,
): AsyncGenerator<AudioBlock> {
  const bytes = new StreamBytes(chunks);
  const { raw } = form;
  if (raw) {
    await bytes.more();
    if (bytes.held.length === 0) yield formatOf(raw);
    await bytes.has(SIGNATURE_BYTES);
    const signed = sniffCertain(bytes.held);
    if (signed) throw notRaw(signed);
    return yield* pcmBlocks(bytes, form, warnings);
  }
  const tagged = await bytes.skipTags();
  if (bytes.held.length === 0) return;
  if (sniffPcm(bytes.held)) return yield* pcmBlocks(bytes, form, warnings);
  if (bytes.held.indexOf(OGG.capture) === 0) return yield* oggBlocks(bytes, warnings);
  const opening = bytes.held;
  // Other containers may hold MP3 frames too, between headers of their own.
  if (sniffSigned(opening) || (await seekMp3(bytes, MP3_SEARCH_BYTES * (tagged ? 16 : 1))) === undefined) {
    const found = identify(opening);
    throw notLive(found ? `This is ${found.name}.` : 'This is not sound in a format that is read.');
  }
  yield* mp3Blocks(bytes, warnings);
}
