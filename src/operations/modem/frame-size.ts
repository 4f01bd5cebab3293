// How many bytes go in a frame, for the route and the library's encoder alike.
import { badOption, Problem } from '../../core/problem.ts';
import { burstRoom, burstSamples } from '../../modem/burst.ts';
import { type Cut, cutFor } from '../../modem/envelope.ts';
import { bytesWithin, frameSamples } from '../../modem/framing.ts';
import type { Profile } from '../../modem/profile.ts';

export function frameBytesOf(profile: Profile, asked = profile.frameBytes): number {
  const most = asked > profile.frameBytes ? bytesWithin(profile, Infinity) : asked;
  if (asked <= most) return asked;
  throw badOption(`"frameBytes" is ${asked}, and a frame of ${profile.id} holds at most ${most}. Lower it.`);
}

/** The most bytes whose frame fits in a block. */
export function bytesInBlock(profile: Profile, rate: number, blockSamples: number): number {
  const bytes = bytesWithin(profile, burstRoom(profile, rate, blockSamples));
  if (bytes > 0) return bytes;
  const least = burstSamples(profile, rate, frameSamples(profile, 1));
  const cause = `No frame of ${profile.id} fits in ${blockSamples} samples: one byte takes ${least}.`;
  throw new Problem(400, 'block-too-small', `${cause} Raise "blockSamples", leave it out, or use a faster profile.`);
}

export function envelopeCut(length: number, frameBytes: number): Cut {
  const cut = cutFor(length, frameBytes);
  if (cut) return cut;
  let least = frameBytes + 1;
  while (!cutFor(length, least)) least++;
  const cause = `Frames of ${frameBytes} bytes are too small for this message's envelope, which needs ${least}.`;
  throw new Problem(
    400,
    'frame-too-small',
    `${cause} Raise "frameBytes" (and "blockSamples"), or leave out "envelope".`,
  );
}
