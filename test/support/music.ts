import { seededRandom } from './signal.ts';

/** Stereo floats: plucked notes that overlap, some with a drum, each somewhere between left and right. */
export function music(rate, seconds, seed = 1) {
  const random = seededRandom(seed);
  const samples = new Float32Array(2 * rate * seconds);
  for (let start = 0; start < seconds; start += 0.13 + 0.3 * random()) {
    const [hz, pan, decay, drum] = [110 * 2 ** (Math.floor(36 * random()) / 12), random(), 3 + 4 * random(), random()];
    const first = Math.round(start * rate);
    for (let at = 0; at < rate && first + at < rate * seconds; at++) {
      const time = at / rate;
      const angle = 2 * Math.PI * hz * time;
      const note = (Math.sin(angle) + Math.sin(2 * angle) / 2 + Math.sin(3 * angle) / 3) * Math.exp(-decay * time);
      const beat = drum < 0.4 ? (random() - 0.5) * Math.exp(-60 * time) : 0;
      const value = 0.15 * note * Math.min(1, 200 * time, 10 * (1 - time)) + 0.3 * beat;
      samples[2 * (first + at)] += value * pan;
      samples[2 * (first + at) + 1] += value * (1 - pan);
    }
  }
  return samples;
}
