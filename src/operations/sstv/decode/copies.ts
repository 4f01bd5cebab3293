// Tells two channels' copies of one picture from two pictures, and keeps the better copy.
import type { Picture } from '../../../sstv/receive/events.ts';

/** Without its black rows, so that many short pieces take no more memory than one long picture. */
export interface Catch extends Omit<Picture, 'rgb'> {
  readonly channel: number;
  readonly rows: Uint8Array;
}

/** From this ratio up, noise leaves two copies of a picture closer than so many levels on average. */
const COPIES = { fromSnrDb: 10, withinLevels: 25 };

function coincide(a: Catch, b: Catch): boolean {
  const sharedMs = Math.min(a.endMs, b.endMs) - Math.max(a.startMs, b.startMs);
  return sharedMs > Math.min(a.endMs - a.startMs, b.endMs - b.startMs) / 2;
}

/** Judged by the rows that both have, and only where both are clear. */
function lookDifferent(a: Catch, b: Catch): boolean {
  if (Math.min(a.snrDb, b.snrDb) < COPIES.fromSnrDb) return false;
  const top = Math.max(a.firstLine, b.firstLine);
  const [ours, theirs] = [a, b].map(({ rows, firstLine, width }) => rows.subarray((top - firstLine) * width * 3));
  const count = Math.min(ours.length, theirs.length);
  let levels = 0;
  for (let at = 0; at < count; at++) levels += Math.abs(ours[at] - theirs[at]);
  return levels > COPIES.withinLevels * count;
}

const isSame = (a: Catch, b: Catch): boolean =>
  a.channel !== b.channel && a.mode === b.mode && coincide(a, b) && !lookDifferent(a, b);

/** A tenth of the picture is worth 6 dB. */
const meritOf = ({ lines, height, snrDb }: Catch): number => (60 * lines) / height + snrDb;

/** Adds a picture, unless another channel had it better. */
export function withBest(pictures: readonly Catch[], added: Catch): Catch[] {
  const copies = pictures.filter((picture) => isSame(picture, added));
  if (copies.some((copy) => meritOf(copy) >= meritOf(added))) return [...pictures];
  return [...pictures.filter((picture) => !copies.includes(picture)), added];
}
