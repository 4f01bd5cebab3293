import { dotMs, morseElements, writeMorse } from '../audio/morse.ts';
import { asBuffer } from '../core/bytes.ts';
import { threadKernel } from '../dsp/kernel.ts';
import { type Keying, type Score, ScoreWriter, TOP_LEVEL } from '../dsp/score.ts';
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
  rowToLevels(out: number, upper: number, lower: number, width: number, ...weights: Weights): number;
}

const CW_ID_PAUSE_MS = 250;

/** Writes a scan for each row of each block, and returns the levels that they point into. */
function writePicture(writer: ScoreWriter, mode: Mode, rgb: Uint8Array, matrix: ColorMatrix): Uint16Array {
  const kernel = threadKernel();
  const { rowToLevels } = kernel.functions<ColorKernel>();
  const { width, band } = mode;
  const { blackHz, whiteHz } = band;
  const rowBytes = width * 3;
  const blockBytes = rowBytes * rowsPerBlock(mode);
  const levelCount = width * blockCount(mode) * mode.block.filter(({ kind }) => kind === 'scan').length;

  return kernel.scoped(() => {
    const pixelsAt = kernel.put(rgb);
    const levelsAt = kernel.alloc(levelCount * 2);
    const levels = new Uint16Array(kernel.buffer, levelsAt, levelCount);
    let firstLevel = 0;
    for (let blockAt = pixelsAt; firstLevel < levelCount; blockAt += blockBytes) {
      for (const segment of mode.block) {
        if (segment.kind === 'scan') {
          const { rows, ms } = segment;
          const weights = matrix[segment.channel];
          const upper = blockAt + rows[0] * rowBytes;
          const lower = blockAt + rows[rows.length - 1] * rowBytes;
          const levelSum = rowToLevels(
            levelsAt + firstLevel * 2,
            upper,
            lower,
            width,
            weights[0],
            weights[1],
            weights[2],
            weights[3],
          );
          writer.scan({ ms, blackHz, whiteHz, pixels: width, firstLevel, levelSum });
          firstLevel += width;
        } else if (segment.kind === 'hold') {
          writer.tone(blackHz + ((whiteHz - blackHz) * levels[firstLevel - 1]) / TOP_LEVEL, segment.ms);
        } else {
          writer.tone(segment.hz, segment.ms);
        }
      }
    }
    const shared = new SharedArrayBuffer(levelCount * 2);
    asBuffer(kernel.u8(levelsAt, levelCount * 2)).copy(new Uint8Array(shared));
    return new Uint16Array(shared);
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
  let levels: Uint16Array | undefined;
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
  if (!cwId) return ms;
  for (const { gapDots, dots } of morseElements(cwId)) ms += (gapDots + dots) * dotMs(cwWpm);
  return ms + CW_ID_PAUSE_MS;
}
