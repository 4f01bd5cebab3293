import sharp from 'sharp';
import { expect, test } from 'vitest';
import { bodyOf, useService } from '../support/service.ts';
import { fitTone, parseWav } from '../support/signal.ts';

const service = useService();

test('a picture becomes a transmission that opens with a pure leader', async () => {
  const picture = await sharp({ create: { width: 64, height: 48, channels: 3, background: 'teal' } })
    .png()
    .toBuffer();
  const { samples, rate } = parseWav(bodyOf(await service.post('/sstv', picture, { mode: 'robot8bw' })));
  expect(fitTone(samples.subarray(2400, 12000), 1900, rate).sinadDb).toBeGreaterThan(88);
});
