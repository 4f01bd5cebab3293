// The outline that a voice message shows: the RMS of each stretch as a byte, with the loudest at 255.
import { sumOfSquares } from '../../dsp/statistics.ts';

const MAX_POINTS = 256;
const MAX_POINTS_A_SECOND = 10;

/** The energy of each stretch, all zero. Those of a sound's segments add up. */
export const newEnergies = (frames: number, rate: number): Float64Array =>
  new Float64Array(Math.max(1, Math.min(MAX_POINTS, Math.floor((frames * MAX_POINTS_A_SECOND) / rate))));

/** `samples` begin at `first`, of `total` in the whole sound. */
export function addEnergies(energies: Float64Array, samples: Float32Array, first: number, total: number): void {
  const samplesAPoint = total / energies.length;
  for (let at = 0; at < samples.length; ) {
    const point = Math.floor((first + at + 0.5) / samplesAPoint);
    const end = Math.min(samples.length, Math.max(at + 1, Math.round((point + 1) * samplesAPoint) - first));
    energies[point] += sumOfSquares(samples.subarray(at, end));
    at = end;
  }
}

export function waveformOf(energies: Float64Array): string {
  const loudest = Math.max(...energies) || 1;
  return Buffer.from([...energies].map((energy) => Math.round(255 * Math.sqrt(energy / loudest)))).toString('base64');
}
