import { shownAs } from './color.ts';
import { PACKET_BYTES } from './packet.ts';
import { Screen } from './screen.ts';

/** Plays a stream forwards. A last packet that is cut short is left out. */
export class Player {
  readonly screen = new Screen();
  readonly packetCount: number;
  readonly #stream: Uint8Array;
  #played = 0;

  constructor(stream: Uint8Array) {
    this.#stream = stream;
    this.packetCount = Math.floor(stream.length / PACKET_BYTES);
  }

  /** Plays up to and including packet `last`, and tells whether any command was among them. */
  playThrough(last: number): boolean {
    let obeyed = false;
    for (const end = Math.min(last + 1, this.packetCount); this.#played < end; this.#played++) {
      if (this.screen.apply(this.#stream, this.#played * PACKET_BYTES)) obeyed = true;
    }
    return obeyed;
  }

  /** The window as 288 x 192 RGB pixels. */
  rgb(): Uint8Array {
    const indices = this.screen.window();
    const colors = Array.from(this.screen.palette, shownAs);
    const rgb = new Uint8Array(indices.length * 3);
    for (let pixel = 0, to = 0; pixel < indices.length; pixel++) {
      const { r, g, b } = colors[indices[pixel]];
      rgb[to++] = r;
      rgb[to++] = g;
      rgb[to++] = b;
    }
    return rgb;
  }
}
