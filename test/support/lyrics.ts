import { expect } from 'vitest';
import { Warnings } from '../../src/core/warnings.ts';
import { readLyrics } from '../../src/media/lyrics/read.ts';

export function read(file, options = {}) {
  const warnings = new Warnings();
  const song = readLyrics(Buffer.from(file), options, warnings);
  return {
    ...song,
    warnings: warnings.list(),
    /** Each line's text, with the time of every syllable before it. */
    starts: song.lines.map(({ syllables }) => syllables.map(({ text, startMs }) => `<${startMs}>${text}`).join('')),
    ends: song.lines.map(({ syllables }) => syllables.map(({ endMs }) => Math.round(endMs))),
    codes: warnings.list().map(({ code }) => code),
    singers: song.lines.map(({ singer }) => singer),
  };
}

export const refusal = (status, words) => expect.objectContaining({ status, message: expect.stringContaining(words) });

export const ASS_HEAD = '[Script Info]\nTitle: Café\n\n[Events]\n';
export const event = (text, start = '0:00:01.00', name = '') =>
  `Dialogue: 0,${start},0:00:09.00,Default,${name},0,0,0,,${text}\n`;
