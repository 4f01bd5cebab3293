// What other programs send under the name of a mode, where it differs. These are received and never sent.
import { monoLine, robotAlternatingLines, robotLine, wraaseLine } from './families.ts';
import { type Mode, porch, type Segment, scan, sync } from './mode.ts';
import { modeById, ROBOT_TIMING } from './modes.ts';
import { vis8 } from './signalling.ts';

/** `id` stays that of the plain mode. */
export interface Variant extends Mode {
  /** Such as `robot36@libsstv`. */
  readonly variant: string;
}

const variant = (id: string, program: string, changes: Partial<Pick<Mode, 'vis' | 'start' | 'block'>>): Variant => ({
  ...modeById(id),
  ...changes,
  variant: `${id}@${program}`,
});

/** Each scan gives its last 1.5 ms to a second gap, and there is no starting pulse. */
function paddedScottie(id: string, scanMs: number): Variant {
  const gap = porch(1.5);
  const padded = (channel: 'R' | 'G' | 'B'): Segment[] => [gap, scan(channel, scanMs - gap.ms), gap];
  return variant(id, 'pysstv', { start: [], block: [...padded('G'), ...padded('B'), sync(9), ...padded('R')] });
}

export const VARIANTS: readonly Variant[] = [
  variant('fax480', 'libsstv', { vis: vis8(85), start: [] }),
  variant('robot12', 'libsstv', { block: robotAlternatingLines({ ...ROBOT_TIMING, lumaMs: 60 }) }),
  variant('robot24', 'libsstv', { block: robotLine({ ...ROBOT_TIMING, lumaMs: 88 }) }),
  variant('robot36', 'libsstv', { block: robotAlternatingLines({ ...ROBOT_TIMING, lumaMs: 90 }) }),
  variant('robot8bw', 'libsstv', { block: monoLine(10, 0, 56) }),
  variant('robot8bw', 'pysstv', { block: monoLine(7, 0, 60) }),
  variant('robot12bw', 'libsstv', { vis: vis8(6), block: monoLine(7, 0, 93) }),
  variant('robot24bw', 'libsstv', { block: monoLine(12, 0, 93) }),
  paddedScottie('scottie1', 138.24),
  paddedScottie('scottie2', 88.064),
  variant('sc2-120', 'pysstv', {
    block: [sync(5.5225), porch(1), scan('R', 156), porch(0.5), scan('G', 156), porch(0.5), scan('B', 156)],
  }),
  variant('sc2-180', 'pysstv', { block: wraaseLine(5.5225, 235) }),
];
