import { expect, onTestFinished, test, vi } from 'vitest';
import { Collector } from '../../src/jobs/collector.ts';

test('memory that requests gave back is collected, though the process has not grown', () => {
  const resident = vi.spyOn(process.memoryUsage, 'rss').mockReturnValue(2 ** 30);
  onTestFinished(() => resident.mockRestore());
  const inWorkers = vi.fn(() => new Promise(() => {}));
  const collector = new Collector(inWorkers);
  for (let request = 0; request < 15; request++) collector.check(8 * 2 ** 20);
  expect(inWorkers).not.toHaveBeenCalled();
  for (let request = 0; request < 40; request++) collector.check(8 * 2 ** 20);
  // One at a time.
  expect(inWorkers).toHaveBeenCalledTimes(1);
});
