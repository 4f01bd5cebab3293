// Cuts a track into segments that can be decoded side by side. Their bounds depend on the file alone.
import type { Coding } from './codec.ts';
import type { PacketTable } from './packet-table.ts';
import type { Track } from './track.ts';

/** Places are in the track's frames, from the first of its sound. */
export interface Segment {
  readonly coding: Coding;
  /** Rows of a packet table. */
  readonly packets: Uint32Array;
  /** Where the first of them falls. What lies before `from` is the decoder's run-up. */
  readonly packetsAt: number;
  readonly from: number;
  readonly to: number;
}

/** In samples. The longest takes some tens of milliseconds, and the shortest is still worth its run-up. */
const LONGEST = 2 ** 20;
const SHORTEST = 2 ** 18;

/** A short recording is cut this often, so that two, four or eight workers end together. */
const USUAL_COUNT = 8;

/** Where a cut is refused, the next is tried so many rows on. */
const RETRY_ROWS = 32;

function* packetsBefore(table: PacketTable, row: number): Generator<Uint8Array> {
  for (let end = row; end > 0; end = table.startOf(end - 1)) yield table.packetEndingAt(end - 1);
}

export function segmentsOf({ codec, table, frames, skipFrames }: Track): Segment[] {
  const { coding } = codec;
  const samples = frames * coding.layout.channels;
  const count = Math.max(Math.ceil(samples / LONGEST), Math.min(USUAL_COUNT, Math.floor(samples / SHORTEST)));
  const segments: Segment[] = [];
  let open = { row: 0, packetsAt: -skipFrames, from: 0 };
  const close = (row: number, to: number): void => {
    segments.push({ coding, packets: table.slice(open.row, row), packetsAt: open.packetsAt, from: open.from, to });
  };
  for (let row = 0, at = -skipFrames, retryRow = 1; row < table.rows && at < frames; row++) {
    if (at >= open.from + frames / count && row >= retryRow && table.endsPacket(row - 1)) {
      const runUp = codec.runUp(packetsBefore(table, row));
      if (runUp === undefined) retryRow = row + RETRY_ROWS;
      else {
        close(row, at);
        open = { row, packetsAt: at, from: at };
        for (let packet = 0; packet < runUp; packet++) {
          open.packetsAt -= table.gapAt(open.row - 1) + table.framesAt(open.row - 1);
          open.row = table.startOf(open.row - 1);
        }
      }
    }
    at += table.gapAt(row) + table.framesAt(row);
  }
  if (frames > 0) close(table.rows, frames);
  return segments;
}
