import { resample } from '../../src/audio/resample/resample.ts';
import { fitTone, seededRandom } from './signal.ts';

export const tone = (hz, rate, frames, peak = 0.99) =>
  new Float32Array(frames).map((_, frame) => peak * Math.sin((2 * Math.PI * hz * frame) / rate));

export function noise(length, seed = 1) {
  const random = seededRandom(seed);
  return new Float32Array(length).map(() => random() - 0.5);
}

export function joined(blocks) {
  const out = new blocks[0].constructor(blocks.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const block of blocks) {
    out.set(block, at);
    at += block.length;
  }
  return out;
}

/** Cuts interleaved frames into blocks, of each of these sizes in turn. */
export function* blocksOf(samples, sizes, channels = 1) {
  for (let at = 0, turn = 0; at < samples.length; turn++) {
    const block = samples.subarray(at, at + sizes[turn % sizes.length] * channels);
    at += block.length;
    yield block;
  }
}

const decibels = (gain) => 20 * Math.log10(gain);

/** Sends single tones through the resampler. A `share` is a pitch, as a fraction of half the lower rate. */
export function toneMeter(from, to, settings, outputFrames = 8000) {
  const nyquist = Math.min(from, to) / 2;
  function middleOf(share) {
    const frames = Math.ceil(Math.max(outputFrames * (from / to), 2000));
    const out = resample(tone(share * nyquist, from, frames), { ...settings, ratio: to / from });
    return out.subarray(out.length >> 2, -(out.length >> 2));
  }
  const fit = (share) => fitTone(middleOf(share), share * nyquist, to);
  const gainDb = (share) => decibels(fit(share).peak / 0.99);
  return {
    gainDb,
    snrDb: (shares) => Math.min(...shares.map((share) => fit(share).sinadDb)),
    /** Of the worst tone that the input can hold. */
    aliasDb(shares) {
      const powers = shares
        .filter((share) => share * nyquist < from / 2)
        .map(middleOf)
        .map((out) => out.reduce((sum, sample) => sum + sample ** 2, 0) / out.length);
      return 10 * Math.log10(0.99 ** 2 / 2 / Math.max(0, ...powers));
    },
    halfPowerShare() {
      let [low, high] = [0, 1];
      while (high - low > 2e-4) {
        const middle = (low + high) / 2;
        if (gainDb(middle) > -3) low = middle;
        else high = middle;
      }
      return low;
    },
  };
}
