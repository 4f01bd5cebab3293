import { warnDamaged } from '../../audio/files/faults.ts';
import { storedFrameBytes } from '../../audio/files/recording.ts';
import { deinterleave } from '../../audio/samples/interleave.ts';
import { unpackPcm } from '../../audio/samples/unpack.ts';
import type { Warnings } from '../../core/warnings.ts';
import type { Codec } from './codec.ts';
import { type AudioBlock, formatOf } from './stream-bytes.ts';
import { startDecoder } from './unpack.ts';

export interface Packet {
  readonly bytes: Uint8Array;
  /** Some before it were lost. */
  readonly afterGap: boolean;
}

/** Decodes packets as they come. Silence takes a damaged one's place, so that later sound keeps its time. */
export async function* packetBlocks(
  { coding, delayFrames = 0, framesOf }: Codec,
  packets: AsyncIterable<Packet>,
  warnings: Warnings,
): AsyncGenerator<AudioBlock> {
  const { layout } = coding;
  const { rate, channels } = layout;
  yield formatOf(layout);
  const decoder = await startDecoder(coding);
  let skipFrames = delayFrames;
  try {
    for await (const { bytes, afterGap } of packets) {
      const frames = framesOf(bytes);
      const stored = decoder.decode(bytes, afterGap);
      const samples = new Float32Array(channels * (stored ? stored.length / storedFrameBytes(layout) : frames));
      // A decoder's output may lie in the kernel, which unpacking uses too.
      if (stored) unpackPcm(stored.slice(), layout, samples);
      else if (frames > 0) warnDamaged(warnings);
      const kept = samples.subarray(skipFrames * channels);
      skipFrames = Math.max(0, skipFrames - samples.length / channels);
      yield { rate, planes: deinterleave(kept, channels) };
    }
  } finally {
    decoder.free();
  }
}
