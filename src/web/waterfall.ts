// The level and the spectrum of what is being heard.

/** The scale in index.html is drawn for this band. */
const BAND_HZ = { from: 900, to: 2700 };
const WINDOW_MS = 30;
/** Long enough to hold a sync pulse in most modes. */
const LINE_MS = 200;
const SHOWN_DB = 40;
const FLOOR_DBFS = -60;

/** Goertzel's filter. */
function powerAt(samples: Float32Array, cyclesPerSample: number): number {
  const feedback = 2 * Math.cos(2 * Math.PI * cyclesPerSample);
  let [last, before] = [0, 0];
  for (const sample of samples) {
    const next = sample + feedback * last - before;
    before = last;
    last = next;
  }
  return last * last + before * before - feedback * last * before;
}

const meanSquare = (samples: Float32Array): number =>
  samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length;

/** From black through blue and amber to white. */
const colorOf = (share: number): number[] => [
  510 * (share - 0.35),
  255 * share ** 2,
  share < 0.4 ? 400 * share : Math.max(160 - 500 * (share - 0.4), 1500 * (share - 0.85)),
  255,
];

export class Waterfall {
  readonly #canvas: HTMLCanvasElement;
  readonly #meter: HTMLMeterElement;
  readonly #reading: HTMLElement;
  /** The loudest pitch of late, which is drawn white. */
  #topDb = -Infinity;
  #unshown = new Float32Array(0);

  constructor(canvas: HTMLCanvasElement, meter: HTMLMeterElement, reading: HTMLElement) {
    this.#canvas = canvas;
    this.#meter = meter;
    this.#reading = reading;
  }

  /** Each line is the mean spectrum of the latest sound, on the loudest channel. */
  add(planes: readonly Float32Array[], rate: number): void {
    const [lineFrames, windowFrames] = [LINE_MS, WINDOW_MS].map((ms) => Math.round((ms * rate) / 1000));
    const [loudest] = planes.map((plane) => plane.subarray(-lineFrames)).sort((a, b) => meanSquare(b) - meanSquare(a));
    this.#unshown = Float32Array.from([...this.#unshown, ...loudest]);
    if (this.#unshown.length < lineFrames) return;
    const samples = this.#unshown;
    this.#unshown = new Float32Array(0);
    this.showLevel(10 * Math.log10(meanSquare(samples)));
    const drawing = this.#canvas.getContext('2d');
    if (!drawing || !this.#canvas.offsetParent) return;

    const windows: Float32Array[] = [];
    const taper = (sample: number, at: number): number => sample * Math.sin((Math.PI * at) / windowFrames) ** 2;
    for (let at = 0; at + windowFrames <= samples.length; at += windowFrames >> 1)
      windows.push(samples.subarray(at, at + windowFrames).map(taper));
    const { width } = this.#canvas;
    const levelsDb = Array.from({ length: width }, (_, x) => {
      const hz = BAND_HZ.from + ((x + 0.5) / width) * (BAND_HZ.to - BAND_HZ.from);
      const power = windows.reduce((sum, part) => sum + powerAt(part, hz / rate), 0) / windows.length;
      return 10 * Math.log10(power / windowFrames ** 2 + 1e-14);
    });
    this.#topDb = Math.max(this.#topDb - 0.5, FLOOR_DBFS, ...levelsDb);
    const colors = levelsDb.flatMap((db) => colorOf(Math.max(0, 1 + (db - this.#topDb) / SHOWN_DB)));
    drawing.drawImage(this.#canvas, 0, 1);
    drawing.putImageData(new ImageData(Uint8ClampedArray.from(colors), width), 0, 0);
  }

  showLevel(dbfs = -Infinity): void {
    this.#meter.value = Math.max(dbfs, FLOOR_DBFS);
    this.#reading.textContent = dbfs > FLOOR_DBFS ? `Level ${Math.round(dbfs)} dBFS` : 'Level';
  }
}
