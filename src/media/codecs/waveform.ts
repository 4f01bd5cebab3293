const MAX_POINTS = 256;
const MAX_POINTS_A_SECOND = 10;

/** The outline that a voice message shows: the RMS of each stretch as a byte, with the loudest at 255. */
export class Waveform {
  readonly #energies: Float64Array;
  readonly #samples: number;
  #seen = 0;

  constructor(frames: number, rate: number, channels: number) {
    const points = Math.min(MAX_POINTS, Math.floor((frames * MAX_POINTS_A_SECOND) / rate));
    this.#energies = new Float64Array(Math.max(1, points));
    this.#samples = frames * channels;
  }

  add(samples: Float32Array): void {
    const pointsASample = this.#energies.length / this.#samples;
    for (const sample of samples) this.#energies[Math.floor((this.#seen++ + 0.5) * pointsASample)] += sample * sample;
  }

  toBase64(): string {
    const loudest = Math.max(...this.#energies) || 1;
    return Buffer.from([...this.#energies].map((energy) => Math.round(255 * Math.sqrt(energy / loudest)))).toString(
      'base64',
    );
  }
}
