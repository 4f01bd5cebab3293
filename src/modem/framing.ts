// A profile's frames: how long they last, where they lie, and their baseband.
import type { Iq } from '../dsp/iq.ts';
import { pack, packedLength } from './coding/packet.ts';
import { fskModulator } from './frames/fsk.ts';
import { GMSK } from './frames/gmsk.ts';
import type { Modulator } from './frames/modulator.ts';
import { ofdmModulator } from './frames/ofdm.ts';
import { OfdmLayout } from './frames/ofdm-layout.ts';
import { FLEX, SPREAD } from './frames/single-carrier.ts';
import { headerBytes, MAX_FRAME_BYTES, packedHeaderLength, packHeader } from './header.ts';
import { memoize } from './memoize.ts';
import { basebandRate, type Format, type FrameShape, type Profile } from './profile.ts';

/** A frame is held whole as baseband, by the sender and by the receiver. This many samples take 32 MB. */
export const MAX_FRAME_SAMPLES = 2 ** 22;

/** The band's mirror image must stay this far from it, in cycles a baseband sample. */
const MIRROR_GAP = 0.05;

const modulatorOf = memoize((frame: FrameShape): Modulator => {
  if (frame.kind === 'ofdm') return ofdmModulator(new OfdmLayout(frame));
  return frame.kind === 'fsk' ? fskModulator(frame) : { gmsk: GMSK, flex: FLEX, spread: SPREAD }[frame.kind];
});

export function modulateFrame(profile: Profile, data: Uint8Array): Iq {
  const { frame, header, payload } = profile;
  return modulatorOf(frame).modulate(
    { bytes: packHeader(profile, headerBytes(frame.kind, data.length, payload)), symbols: header.symbols },
    { bytes: pack(data, payload), symbols: payload.symbols },
  );
}

/** The baseband samples of a frame of so many bytes. */
export const frameSamples = (profile: Profile, bytes: number, format: Format = profile.payload): number =>
  modulatorOf(profile.frame).frameLength(
    { length: packedHeaderLength(profile), symbols: profile.header.symbols },
    { length: packedLength(bytes, format), symbols: format.symbols },
  );

/** The most bytes whose frame takes no more than so many baseband samples. It may be 0. */
export function bytesWithin(profile: Profile, samples: number): number {
  let [fitting, tooMany] = [0, MAX_FRAME_BYTES + 1];
  while (tooMany - fitting > 1) {
    const bytes = (fitting + tooMany) >> 1;
    if (frameSamples(profile, bytes) <= Math.min(samples, MAX_FRAME_SAMPLES)) fitting = bytes;
    else tooMany = bytes;
  }
  return fitting;
}

export const bytesPerSecond = (profile: Profile): number =>
  (profile.frameBytes * basebandRate(profile)) / frameSamples(profile, profile.frameBytes);

export function bandHz(profile: Profile): [low: number, high: number] {
  const [low, high] = modulatorOf(profile.frame).band.map((edge) =>
    Math.round(profile.carrierHz + edge * basebandRate(profile)),
  );
  return [low, high];
}

/** The lowest sample rate that holds the profile's band. */
export const minRate = (profile: Profile): number =>
  100 * Math.ceil((2 * bandHz(profile)[1] + MIRROR_GAP * basebandRate(profile)) / 100);
