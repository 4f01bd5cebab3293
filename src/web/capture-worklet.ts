// Runs on the browser's audio thread, and hands the microphone's samples to the page in batches.

declare const AudioWorkletProcessor: new () => { readonly port: MessagePort };
declare function registerProcessor(name: string, processor: new () => object): void;

const BATCH_FRAMES = 2048;

class Capture extends AudioWorkletProcessor {
  #batch: Float32Array[] = [];
  #frames = 0;

  process([planes]: Float32Array[][]): boolean {
    if (planes.length === 0) return true;
    if (this.#frames === 0) this.#batch = planes.map(() => new Float32Array(BATCH_FRAMES + planes[0].length));
    for (const [channel, plane] of planes.entries()) this.#batch[channel]?.set(plane, this.#frames);
    this.#frames += planes[0].length;
    if (this.#frames < BATCH_FRAMES) return true;
    this.port.postMessage(this.#batch.map((plane) => plane.slice(0, this.#frames)));
    this.#frames = 0;
    return true;
  }
}

registerProcessor('capture', Capture);

export {};
