import { type Credits, oneLine } from '../../../cdg/karaoke/credits.ts';
import { type Card, coverBox } from '../../../cdg/karaoke/title-card.ts';
import type { Context } from '../../../core/context.ts';
import { fitPicture } from '../../../media/picture/fit.ts';

/** What the caller asked for wins over what the lyric file says. */
export async function cardOf(
  requested: Credits,
  found: Credits,
  coverFile: Uint8Array | undefined,
  context: Context,
): Promise<Card> {
  const credits = { title: oneLine(requested.title ?? found.title), artist: oneLine(requested.artist ?? found.artist) };
  if (!coverFile) return { ...credits, isRequested: Boolean(oneLine(requested.title) ?? oneLine(requested.artist)) };
  const box = coverBox(credits);
  const { data } = await fitPicture(coverFile, { ...box, fit: 'contain' }, context);
  return { ...credits, cover: { ...box, rgba: data }, isRequested: true };
}
