// The plain reference for the kernel: a slow, exact SSTV signal in double precision.
import { MATRICES } from '../../src/sstv/color.ts';
import { blockCount, rowsPerBlock } from '../../src/sstv/mode.ts';
import { headerTones } from '../../src/sstv/signalling.ts';

/** The header and the picture as { hz, ms }, one for each tone and each pixel. */
export function referenceTones(mode, rgb, range = 'studio') {
  const { blackHz, whiteHz } = mode.band;
  const tones = [...headerTones(mode.vis), ...mode.start];
  const rowsEach = rowsPerBlock(mode);
  for (let block = 0; block < blockCount(mode); block++) {
    for (const segment of mode.block) {
      if (segment.kind !== 'scan') {
        tones.push({ hz: segment.hz ?? tones.at(-1).hz, ms: segment.ms });
        continue;
      }
      const [red, green, blue, offset] = MATRICES[range][segment.channel];
      for (let x = 0; x < mode.width; x++) {
        let value = 0;
        for (const row of segment.rows) {
          const at = ((block * rowsEach + row) * mode.width + x) * 3;
          value += (red * rgb[at] + green * rgb[at + 1] + blue * rgb[at + 2] + offset) / segment.rows.length;
        }
        tones.push({
          hz: blackHz + (Math.min(255, Math.max(0, value)) * (whiteHz - blackHz)) / 255,
          ms: segment.ms / mode.width,
        });
      }
    }
  }
  return tones;
}

/** The continuous signal of those tones, with a peak of 1, sampled at `rate`. */
export function referenceSamples(tones, rate) {
  const totalMs = Math.round(tones.reduce((sum, { ms }) => sum + ms, 0) * 1e6) / 1e6;
  const samples = new Float32Array(Math.round((totalMs * rate) / 1000));
  let [startMs, cycles, index, dust] = [0, 0, 0, 0];
  for (const { hz, ms } of tones) {
    // Kahan's sum: a million pixels would otherwise move the clock.
    const step = ms - dust;
    const endMs = startMs + step;
    dust = endMs - startMs - step;
    for (; index < samples.length && (index * 1000) / rate < endMs; index++) {
      samples[index] = Math.sin(2 * Math.PI * (cycles + hz * (index / rate - startMs / 1000)));
    }
    cycles = (cycles + (hz * ms) / 1000) % 1;
    startMs = endMs;
  }
  return samples;
}
