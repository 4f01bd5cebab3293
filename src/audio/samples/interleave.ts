import { type Samples, typeOf } from './samples.ts';

/** One array of frames, from an array for each channel. */
export function interleave<Plane extends Samples>(planes: readonly Plane[]): Plane {
  const channels = planes.length;
  if (channels === 1) return planes[0];
  const out = new (typeOf(planes[0]))(planes[0].length * channels) as Plane;
  for (const [channel, plane] of planes.entries()) {
    for (let frame = 0; frame < plane.length; frame++) out[frame * channels + channel] = plane[frame];
  }
  return out;
}

export function deinterleave<Plane extends Samples>(samples: Plane, channels: number): Plane[] {
  return Array.from({ length: channels }, (_, channel) => {
    const plane = new (typeOf(samples))(samples.length / channels) as Plane;
    for (let frame = 0; frame < plane.length; frame++) plane[frame] = samples[frame * channels + channel];
    return plane;
  });
}
