// Finds the channel and the profile of a recording by trying each.
import { blocksOf, distinctChannels } from '../../../audio/files/channel-blocks.ts';
import type { Recording } from '../../../audio/files/recording.ts';
import type { Warnings } from '../../../core/warnings.ts';
import type { Profile } from '../../../modem/profile.ts';
import type { FrameStats, HeardFrame, Outcome } from '../../../modem/receive/frame.ts';
import { Receiver } from '../../../modem/receive/receiver.ts';

export type FrameReport = FrameStats & Outcome;

/** What one profile heard on one channel. */
export interface Hearing {
  readonly profile: string;
  readonly channel: number;
  readonly frames: readonly FrameReport[];
}

function hear(recording: Recording, profile: Profile, channel: number): Hearing {
  const receiver = new Receiver(profile, recording.rate);
  const frames: FrameReport[] = [];
  const keep = (heard: HeardFrame[]): void => {
    for (const { symbols: _, ...report } of heard) frames.push(report);
  };
  for (const block of blocksOf(recording, channel)) keep(receiver.push(block));
  keep(receiver.finish());
  return { profile: profile.id, channel, frames };
}

const goodFrames = ({ frames }: Hearing): string[] =>
  frames.flatMap(({ data }) => (data ? Buffer.from(data).toString('latin1') : []));

/** Good frames count first, then good headers, then preambles. */
function compare(a: Hearing, b: Hearing): number {
  const count = ({ frames }: Hearing, test: (frame: FrameReport) => unknown): number => frames.filter(test).length;
  const lead = (test: (frame: FrameReport) => unknown): number => count(b, test) - count(a, test);
  return lead(({ data }) => data) || lead(({ length }) => length) || lead(() => true);
}

/** The hearing with the most frames. Warns of any other that holds frames which that one lacks. */
export function bestHearing(
  recording: Recording,
  profiles: readonly Profile[],
  channel: number | undefined,
  warnings: Warnings,
): Hearing {
  const channels = channel === undefined ? distinctChannels(recording) : [channel];
  const [best, ...others] = channels
    .flatMap((each) => profiles.map((profile) => hear(recording, profile, each)))
    .sort(compare);
  const known = new Set(goodFrames(best));
  for (const other of others.filter((hearing) => goodFrames(hearing).some((frame) => !known.has(frame)))) {
    const remedy = 'Name them with "profile" and "channel" to get those.';
    warnings.add({
      code: 'other-signal',
      detail: `There are also frames of ${other.profile} on channel ${other.channel}. ${remedy}`,
    });
  }
  return best;
}
