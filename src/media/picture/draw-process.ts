// The other end of draw-apart.ts, which kills it once it has answered.
import sharp from 'sharp';
import { asBuffer } from '../../core/bytes.ts';
import type { Drawing, Drawn } from './draw-apart.ts';
import { framed } from './scale.ts';

async function draw({ svg, size, frame }: Drawing): Promise<Drawn> {
  try {
    const read = () => sharp(asBuffer(svg), { limitInputPixels: false });
    return { data: await framed({ ...size, format: 'SVG', read }, frame).toBuffer() };
  } catch {
    return {};
  }
}

process.on('message', async (drawing: Drawing) => process.send?.(await draw(drawing)));
// An ordinary exit would wait for the drawing.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
