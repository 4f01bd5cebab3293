import { morseMs, writeMorse } from '../audio/morse.ts';
import { copyBytes } from '../core/bytes.ts';
import { mappedBytes } from '../core/task.ts';
import { threadKernel } from '../dsp/kernel.ts';
import { type Keying, type Score, ScoreWriter, TOP_LEVEL, wholeNanoseconds } from '../dsp/score.ts';
import type { ColorMatrix, Weights } from './color.ts';
import { blockCount, type Mode, rowsPerBlock, totalMs } from './mode.ts';
import { durationMs } from './modes.ts';
import { fskIdTones, headerTones, voxTones } from './signalling.ts';

/** What is sent around the picture. */
export interface Extras {
  readonly vox: boolean;
  readonly fskId?: string;
  readonly cwId?: string;
  readonly cwWpm: number;
  readonly cwHz: number;
}

interface ColorKernel {
  rowToLevels(out: number, sums: number, upper: number, lower: number, width: number, ...weights: Weights): void;
}

const CW_ID_PAUSE_MS = 250;
/** The kernel works in these parts of a level before it rounds. */
const FINE_STEPS = 128;

/**
 * Writes a scan for each row of each block, and returns the levels that they point into. Levels are bytes, because a
 * listener holds them for minutes. Each scan is then moved by its mean rounding error, so that a flat colour has its
 * exact pitch and the phase is exact again at the end of every scan.
 */
function writePicture(writer: ScoreWriter, mode: Mode, rgb: Uint8Array, matrix: ColorMatrix): Uint8Array {
  const kernel = threadKernel();
  const { rowToLevels } = kernel.functions<ColorKernel>();
  const { width, band } = mode;
  const hzPerLevel = (band.whiteHz - band.blackHz) / TOP_LEVEL;
  const rowBytes = width * 3;
  const blockBytes = rowBytes * rowsPerBlock(mode);
  const levelCount = width * blockCount(mode) * mode.block.filter(({ kind }) => kind === 'scan').length;

  return kernel.scoped(() => {
    const pixelsAt = kernel.put(rgb);
    const [levelsAt, sumsAt] = [kernel.alloc(levelCount), kernel.alloc(8)];
    const levels = kernel.u8(levelsAt, levelCount);
    const sums = new Int32Array(kernel.buffer, sumsAt, 2);
    let firstLevel = 0;
    let lastHz = 0;
    for (let blockAt = pixelsAt; firstLevel < levelCount; blockAt += blockBytes) {
      for (const segment of mode.block) {
        if (segment.kind !== 'scan') {
          writer.tone(segment.kind === 'hold' ? lastHz : segment.hz, segment.ms);
          continue;
        }
        const { rows, ms } = segment;
        const [red, green, blue, offset] = matrix[segment.channel];
        const upper = blockAt + rows[0] * rowBytes;
        const lower = blockAt + rows[rows.length - 1] * rowBytes;
        rowToLevels(levelsAt + firstLevel, sumsAt, upper, lower, width, red, green, blue, offset);
        const levelSum = sums[0];
        const blackHz = band.blackHz + (hzPerLevel * (sums[1] / FINE_STEPS - levelSum)) / width;
        writer.scan({ ms, blackHz, whiteHz: blackHz + hzPerLevel * TOP_LEVEL, pixels: width, firstLevel, levelSum });
        firstLevel += width;
        lastHz = blackHz + hzPerLevel * levels[firstLevel - 1];
      }
    }
    const kept = mappedBytes(levelCount);
    copyBytes(levels, kept);
    return kept;
  });
}

/** `rgb` has the mode's size, three bytes a pixel. */
export function scoreTransmission(
  mode: Mode,
  rgb: Uint8Array,
  matrix: ColorMatrix,
  extras: Extras,
  keying: Keying,
): Score {
  const writer = new ScoreWriter();
  let levels: Uint8Array | undefined;
  writer.burst(keying, () => {
    if (extras.vox) writer.tones(voxTones(mode.band));
    writer.tones(headerTones(mode.vis));
    writer.tones(mode.start);
    levels = writePicture(writer, mode, rgb, matrix);
    if (extras.fskId) writer.tones(fskIdTones(extras.fskId, mode.band));
  });
  if (extras.cwId) {
    writer.silence(CW_ID_PAUSE_MS);
    writeMorse(writer, extras.cwId, { ...keying, wpm: extras.cwWpm, hz: extras.cwHz });
  }
  return writer.finish(levels);
}

/** The length of that score, known without the picture. Refuses an ID that cannot be sent. */
export function transmissionMs(mode: Mode, { vox, fskId, cwId, cwWpm }: Extras): number {
  let ms = durationMs(mode);
  if (vox) ms += totalMs(voxTones(mode.band));
  if (fskId) ms += totalMs(fskIdTones(fskId, mode.band));
  if (cwId) ms += CW_ID_PAUSE_MS + morseMs(cwId, cwWpm);
  return wholeNanoseconds(ms);
}
