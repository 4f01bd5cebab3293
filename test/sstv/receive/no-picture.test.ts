import { expect, test } from 'vitest';
import { WIDE } from '../../../src/sstv/mode.ts';
import { fskIdTones, headerTones, vis8 } from '../../../src/sstv/signalling.ts';
import { join, RATE, receive, silence, transmit, withNoise } from '../../support/radio.ts';
import { seededRandom } from '../../support/signal.ts';

const SECONDS = 30;
const sound = (valueAt) => Float32Array.from({ length: SECONDS * RATE }, (_, at) => valueAt(at / RATE));
const sine = (hz, seconds) => Math.sin(2 * Math.PI * hz * seconds);
const beeps = (periodSeconds, seconds) => (seconds % periodSeconds < 0.009 ? sine(1200, seconds) : 0);

function melody(noteMs) {
  const random = seededRandom(noteMs);
  return transmit(
    Array.from({ length: (SECONDS * 1000) / noteMs }, () => ({
      hz: 880 * 2 ** (Math.floor(random() * 18) / 12),
      ms: noteMs,
    })),
  );
}

test.each([
  ['nothing', () => silence(0)],
  ['silence', () => silence(SECONDS)],
  ['noise', () => withNoise(silence(90), 0)],
  [
    'a carrier at the pitch of the sync',
    () =>
      withNoise(
        sound((seconds) => sine(1200, seconds)),
        10,
      ),
  ],
  [
    'a metronome at the line rate of PD240',
    () =>
      withNoise(
        sound((seconds) => beeps(1, seconds)),
        30,
      ),
  ],
  [
    'beeps at the line rate of Robot 36 over a chord',
    () => sound((seconds) => beeps(0.15, seconds) + (sine(1760, seconds) + sine(2217, seconds)) / 3),
  ],
  ['a melody', () => melody(150)],
  ['a very fast melody', () => melody(10)],
  ['a siren', () => sound((seconds) => Math.sin(2 * Math.PI * 1700 * seconds + 110 * sine(5, seconds)))],
  ['a header alone', () => join(transmit(headerTones(vis8(44))), withNoise(silence(SECONDS), 10))],
  ['an ID alone', () => transmit(fskIdTones('N0CALL', WIDE))],
  [
    'samples that are not numbers',
    () => sound((seconds) => [Number.NaN, Infinity, 1e38, 0.5][Math.floor(seconds * 7) % 4]),
  ],
])('%s gives no picture', (_, make) => {
  expect(receive(make())).toEqual([]);
});

test.each([44, 60, 40])('a header with code %i does not make a picture of the noise after it', (code) => {
  const header = transmit(headerTones(vis8(code)));
  for (const seed of [9, 16, 29, 30]) expect(receive(join(header, withNoise(silence(40), 10, { seed })))).toEqual([]);
});
