import { threadKernel } from './kernel.ts';
import { RAMP, type Score, SEGMENT, TOP_LEVEL } from './score.ts';

interface OscillatorKernel {
  playTone(out: number, from: number, to: number, cycles: number, cyclesPerSample: number, gain: number): void;
  playScan(
    out: number,
    scratch: number,
    levels: number,
    from: number,
    to: number,
    lead: number,
    samplesPerPixel: number,
    cycles: number,
    base: number,
    perLevel: number,
    gain: number,
  ): void;
}

/** Scans are played four whole pixels at a time, so they reach past both ends of what was asked for. */
const MARGIN_SAMPLES = 4096;
const MARGIN_PIXELS = 1;
const SCRATCH_BYTES_PER_PIXEL = 16;

/** An edge this close after a sample is on it; otherwise the dust of summed floats would move edges by a sample. */
const EDGE_SLACK_SAMPLES = 1e-5;

export const firstSampleFrom = (position: number): number => Math.ceil(position - EDGE_SLACK_SAMPLES);

/** The offset of the last row that starts by `ms`, or of the first row. Column 0 is the start. */
function rowAt(table: Float64Array, size: number, ms: number): number {
  let low = 0;
  let high = table.length / size;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (table[middle * size] <= ms) low = middle;
    else high = middle;
  }
  return low * size;
}

/** The levels that the scans among these rows read. */
function levelsOf({ segments, levels }: Score, firstRow: number, lastRow: number): { first: number; used: Uint8Array } {
  let first = levels.length;
  let end = 0;
  for (let row = firstRow; row <= lastRow; row += SEGMENT.size) {
    if (segments[row + SEGMENT.pixels] === 0) continue;
    first = Math.min(first, segments[row + SEGMENT.firstLevel]);
    end = Math.max(end, segments[row + SEGMENT.firstLevel] + segments[row + SEGMENT.pixels]);
  }
  return { first, used: levels.subarray(first, Math.max(first, end)) };
}

function applyRamps(ramps: Float64Array, samplesPerMs: number, from: number, samples: Float32Array): void {
  const to = from + samples.length;
  for (let row = rowAt(ramps, RAMP.size, from / samplesPerMs); row < ramps.length; row += RAMP.size) {
    const start = ramps[row + RAMP.startMs] * samplesPerMs;
    const end = ramps[row + RAMP.endMs] * samplesPerMs;
    if (start >= to) return;
    const last = Math.min(to, firstSampleFrom(end));
    for (let sample = Math.max(from, firstSampleFrom(start)); sample < last; sample++) {
      const cosine = Math.cos((Math.PI * (sample - start)) / (end - start));
      samples[sample - from] *= (1 - ramps[row + RAMP.direction] * cosine) / 2;
    }
  }
}

/**
 * Samples `from` to `from + count` of a score, each with the phase of the exact, continuous signal. They do not depend
 * on how the score is cut into calls. `rate` need not be whole. The result lies in the thread's kernel, so use it
 * before anything else runs there.
 */
export function playScore(score: Score, rate: number, from: number, count: number): Float32Array {
  const kernel = threadKernel();
  const { playTone, playScan } = kernel.functions<OscillatorKernel>();
  const { segments } = score;
  const samplesPerMs = rate / 1000;
  const to = from + count;
  const firstRow = rowAt(segments, SEGMENT.size, (from - 1) / samplesPerMs);
  const lastRow = rowAt(segments, SEGMENT.size, to / samplesPerMs);

  return kernel.scoped(() => {
    const out = kernel.alloc((count + 2 * MARGIN_SAMPLES) * 4) + MARGIN_SAMPLES * 4;
    const levels = levelsOf(score, firstRow, lastRow);
    const levelsAt = kernel.put(levels.used) - levels.first;
    const scratch = kernel.alloc(levels.used.length * SCRATCH_BYTES_PER_PIXEL);
    const samples = kernel.f32(out, count);

    for (let row = firstRow; row <= lastRow; row += SEGMENT.size) {
      const start = segments[row + SEGMENT.startMs] * samplesPerMs;
      const end = row + SEGMENT.size < segments.length ? segments[row + SEGMENT.size] * samplesPerMs : to;
      const origin = firstSampleFrom(start);
      const first = Math.max(from, origin) - origin;
      const last = Math.min(to, firstSampleFrom(end)) - origin;
      if (first >= last) continue;

      const at = out + (origin - from) * 4;
      const lead = Math.max(0, origin - start);
      const cycles = segments[row + SEGMENT.cycles];
      const pitch = segments[row + SEGMENT.hz] / rate;
      const gain = segments[row + SEGMENT.gain];
      const pixels = segments[row + SEGMENT.pixels];
      if (gain === 0) {
        samples.fill(0, origin + first - from, origin + last - from);
      } else if (pixels === 0) {
        playTone(at, first, last, cycles + lead * pitch, pitch, gain);
      } else {
        const samplesPerPixel = (end - start) / pixels;
        const fromPixel = Math.max(0, Math.floor((first + lead) / samplesPerPixel) - MARGIN_PIXELS) & -4;
        const toPixel = Math.min(pixels, (Math.ceil((last + lead) / samplesPerPixel) + MARGIN_PIXELS + 3) & -4);
        const scanAt = levelsAt + segments[row + SEGMENT.firstLevel];
        const perLevel = segments[row + SEGMENT.spanHz] / TOP_LEVEL / rate;
        playScan(at, scratch, scanAt, fromPixel, toPixel, lead, samplesPerPixel, cycles, pitch, perLevel, gain);
      }
    }
    applyRamps(score.ramps, samplesPerMs, from, samples);
    return samples;
  });
}
