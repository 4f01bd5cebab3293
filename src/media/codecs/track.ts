import { warnDamaged, warnGap } from '../../audio/files/faults.ts';
import type { Warnings } from '../../core/warnings.ts';
import type { Codec } from './codec.ts';
import { GapFinder } from './gaps.ts';
import { PacketTable, wholePacket } from './packet-table.ts';

/** What a table's cell holds. */
const LONGEST_GAP_FRAMES = 2 ** 31;

/** One stream of packets, as a container's reader finds it. A file may join several, end to end. */
export class Track {
  readonly codec: Codec;
  readonly table: PacketTable;
  /** All that the packets hold. */
  codedFrames = 0;
  /** What is no sound, at each end. */
  skipFrames: number;
  paddingFrames = 0;
  /** Whether its reader has warned of damage, which then accounts for any gap. */
  damaged = false;
  readonly #warnings: Warnings;
  readonly #gaps: GapFinder;
  #gapFrames = 0;
  #lostFrames = 0;
  #packetFrames = 0;

  /** Its packets must be views of `file`. The container's times may be `roundingSeconds` out. */
  constructor(codec: Codec, file: Uint8Array, warnings: Warnings, roundingSeconds = 0) {
    this.codec = codec;
    this.table = new PacketTable(file.buffer);
    this.skipFrames = codec.delayFrames ?? 0;
    this.#warnings = warnings;
    this.#gaps = new GapFinder(codec.coding.layout.rate, roundingSeconds, (row, frames) => {
      if (frames === 0 || frames > LONGEST_GAP_FRAMES) return this.warnDamaged();
      if (!this.damaged) warnGap(warnings);
      let last = row;
      while (!this.table.endsPacket(last)) last++;
      this.#widenGap(last, frames);
    });
  }

  /** The frames of sound, with the gaps. Whole after `end`. */
  get frames(): number {
    return Math.max(0, this.codedFrames + this.#gapFrames - this.skipFrames - this.paddingFrames);
  }

  /** Adds a packet, less any padding at its end, and returns its frames. */
  add(pieces: readonly Uint8Array[], paddingFrames = 0): number {
    const held = this.codec.framesOf(wholePacket(pieces));
    const frames = Math.max(0, held - paddingFrames);
    this.table.add(pieces, frames);
    this.codedFrames += frames;
    this.#packetFrames = this.codec.longestPacketFrames ?? (held || this.#packetFrames);
    this.#widenGap(this.table.rows - 1, Math.min(this.#lostFrames, LONGEST_GAP_FRAMES));
    this.#lostFrames = 0;
    return frames;
  }

  /** Silence is to come before the next packet. */
  lose(frames: number): void {
    this.#lostFrames += frames;
  }

  /** The container says that the packets from this row on are so much later than those before would make them. */
  stamp(row: number, lateFrames: number): void {
    this.#gaps.add({ place: row, lateFrames, packetFrames: this.#packetFrames });
  }

  warnDamaged(): void {
    this.damaged = true;
    warnDamaged(this.#warnings);
  }

  end(): this {
    this.#gaps.end();
    return this;
  }

  #widenGap(row: number, frames: number): void {
    this.table.widenGap(row, frames);
    this.#gapFrames += frames;
  }
}
