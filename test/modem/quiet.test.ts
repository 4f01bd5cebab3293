// The real Quiet judges both directions.
import { describe, expect, test } from 'vitest';
import { CODES } from '../../src/modem/coding/codes.ts';
import { CONSTELLATION_NAMES, constellation } from '../../src/modem/constellations.ts';
import { PROFILES } from '../../src/modem/profiles.ts';
import { PULSES } from '../../src/modem/pulses.ts';
import {
  goodFrames,
  meanPower,
  passing,
  profileNamed,
  randomBytes,
  randomFrames,
  sent,
  withNoise,
  withSway,
} from '../support/modem-signal.ts';
import { quietHas, quietHears, quietJson, quietSends } from '../support/quiet.ts';

describe.each(PROFILES.filter(quietHas))('$id', (profile) => {
  const frames = [5, profile.frameBytes, 1].map((length) => randomBytes(length, length));

  // This build of Quiet does not hear even its own single-carrier frames at 48 kHz.
  test.each(profile.frame.kind === 'flex' ? [44100] : [44100, 48000])('Quiet decodes ours at %i Hz', (rate) => {
    expect(quietHears(quietJson(profile), sent(profile, frames, rate), rate)).toEqual(frames);
  });

  test.each([44100, 48000])("we decode Quiet's at %i Hz", (rate) => {
    expect(goodFrames(profile, quietSends(quietJson(profile), frames, rate), rate)).toEqual(frames);
  });
});

test.each([
  ['audible-7k-channel-0', 0.4, 20],
  ['audible-7k-channel-1', 0.25, 20],
  ['ultrasonic-3600', 0.1, 20],
  ['cable-64k', 0.03, 45],
])('%s comes through from a hand that sways at %f m/s, where Quiet loses frames', (id, metresASecond, snrDb) => {
  const profile = profileNamed(id);
  const frames = randomFrames(10, profile.frameBytes);
  const samples = withNoise(withSway(sent(profile, frames), metresASecond), snrDb);
  expect(passing(profile, frames, samples)).toBe(10);
  expect(quietHears(quietJson(profile), samples).length).toBeLessThan(10);
});

describe("a custom profile has Quiet's waveform, and Quiet's is decoded", () => {
  const gmsk = profileNamed('audible');
  const flex = profileNamed('ultrasonic-experimental');
  const frames = [randomBytes(23)];
  /** The end of a frame holds filler, which Quiet draws at random. */
  const FILLER_SAMPLES = 600;

  function expectAlike(profile, receiver = profile) {
    const theirs = quietSends(quietJson(profile), frames);
    const ours = sent(profile, frames);
    const difference = ours.subarray(0, -FILLER_SAMPLES).map((sample, at) => sample - theirs[at]);
    expect(ours.length).toBe(theirs.length);
    expect(10 * Math.log10(meanPower(difference) / meanPower(theirs))).toBeLessThan(-40);
    expect(goodFrames(receiver, theirs)).toEqual(frames);
  }

  test.each(Object.keys(CODES))('the code %s, named only in the header', (inner) => {
    expectAlike({ ...gmsk, payload: { ...gmsk.payload, check: 'crc16', inner } }, gmsk);
  });

  // Quiet takes minutes to set up the largest.
  test.each(CONSTELLATION_NAMES.filter((name) => constellation(name).bits <= 10))(
    'the constellation %s, named only in the header',
    (symbols) => {
      expectAlike({ ...flex, payload: { ...flex.payload, symbols } }, flex);
    },
  );

  test.each(Object.keys(PULSES))('the pulse %s', (name) => expectAlike({ ...gmsk, pulse: { ...gmsk.pulse, name } }));

  test.each([20, 32, 90, 256])('OFDM with %i subcarriers', (subcarriers) => {
    const standard = profileNamed('audible-7k-channel-0');
    const profile = {
      ...standard,
      frame: { ...standard.frame, subcarriers },
      payload: { ...standard.payload, symbols: 'qpsk' },
    };
    expect(quietHears(quietJson(profile), sent(profile, frames))).toEqual(frames);
    expect(goodFrames(profile, quietSends(quietJson(profile), frames))).toEqual(frames);
  });
});
