import { expect, test } from 'vitest';
import { MEGABYTE } from '../../src/core/limits.ts';
import { Admission } from '../../src/jobs/admission.ts';
import { MemoryGuard } from '../../src/jobs/memory-guard.ts';

const admissionOf = (megabytes) => new Admission({ maxStreams: 9, maxJobs: 9, maxBytes: megabytes * MEGABYTE });

test('what was held in fractions of a byte comes back to nothing', () => {
  const admission = admissionOf(400);
  const ticket = admission.admit();
  for (const bytes of [0.1, 1e7 / 3, 0.2, 1e6 / 7]) ticket.hold(bytes, 'It');
  ticket.end();
  expect(admission.used.bytes).toBe(0);
});

test('memory that workers have taken is not there for a large request, and a small one still passes', () => {
  const admission = admissionOf(400);
  let [childBytes, shed] = [0, 0];
  new MemoryGuard({ admission, childBytes: () => childBytes, collect() {}, shed: () => shed++ });
  childBytes = 300 * MEGABYTE;
  expect(() => admission.admit().hold(300 * MEGABYTE, 'It')).toThrow(expect.objectContaining({ status: 429 }));
  expect(shed).toBe(1);
  admission.admit().hold(100 * MEGABYTE, 'It');
  admission.admit().hold(20 * MEGABYTE, 'It');
  expect(admission.used.bytes).toBe(120 * MEGABYTE);
});
