import { expect, test } from 'vitest';
import { takesLong } from '../../../../src/operations/modem/decode/listen.ts';
import { profileNamed } from '../../../support/modem-signal.ts';

test('a minute is a short job with a standard profile, and a long one with a custom profile', () => {
  const minute = { frames: 60 * 48000, channels: 1 };
  const audible = profileNamed('audible');
  expect([takesLong(minute, [audible]), takesLong(minute, [{ ...audible, id: 'custom' }])]).toEqual([false, true]);
});
