// Watches a karaoke track as a singer would, from its packets alone, and writes songs to try it with.
import { Player } from '../../src/cdg/player.ts';
import { inlineContext } from '../../src/core/context.ts';
import { karaoke } from '../../src/operations/cdg/karaoke/karaoke.ts';
import { Attachments } from '../../src/pipeline/attachments.ts';
import { perform } from '../../src/pipeline/operation.ts';

/** The options whose colours `watch` knows. */
export const PLAIN_STYLE = { color: '#fff', sungColor: '#f00', outline: '#000', background: '#004' };
const [UNSUNG, SUNG, OUTLINE] = [0xfff, 0xf00, 0x000];

const blankLine = (slot) => ({ slot, wholeAt: 0, unsung: 0, outline: 0, moves: [] });

/**
 * The lines that were wiped, in the order in which their wipes began. Times are in seconds. A line is all that is
 * inked in one slot until no unsung pixel is left there; `top` and `pitch` say where the slots are.
 */
export function watch(stream, { top = 24, pitch = 36 } = {}) {
  const player = new Player(stream);
  const { screen } = player;
  const lines = [];
  let open = [];
  for (let number = 0; number < player.packetCount; number++) {
    const [instruction, row, col] = [stream[number * 24 + 1], stream[number * 24 + 6] - 1, stream[number * 24 + 7] - 1];
    if (instruction === 1) open = [];
    const before = (instruction === 6 || instruction === 38) && row * 12 >= top && screen.tile({ row, col }).slice();
    player.playThrough(number);
    if (!before) continue;

    const slot = Math.floor((row * 12 - top) / pitch);
    open[slot] ??= blankLine(slot);
    const line = open[slot];
    const turned = [];
    const after = screen.tile({ row, col });
    for (let pixel = 0; pixel < after.length; pixel++) {
      const was = screen.palette[before[pixel]];
      const now = screen.palette[after[pixel]];
      if (was === now) continue;
      if (now === UNSUNG || now === OUTLINE) line.wholeAt = number / 300;
      if (now === OUTLINE) line.outline++;
      if (now === SUNG) turned.push(col * 6 + (pixel % 6));
      if (now === SUNG && was !== UNSUNG) throw new Error(`Packet ${number} wipes what was never shown`);
      line.unsung += Number(now === UNSUNG) - Number(was === UNSUNG);
    }
    if (turned.length === 0) continue;
    if (line.moves.length === 0) lines.push(line);
    line.moves.push({ at: number / 300, left: Math.min(...turned), right: Math.max(...turned) + 1 });
    if (line.unsung === 0) open[slot] = undefined;
  }
  return lines.map(({ slot, wholeAt, unsung, outline, moves }) => ({
    slot,
    moves,
    wholeAt,
    from: moves[0].at,
    to: moves.at(-1).at,
    /** How long it was whole before its wipe. */
    lead: moves[0].at - wholeAt,
    left: Math.min(...moves.map(({ left }) => left)),
    right: Math.max(...moves.map(({ right }) => right)),
    isOutlined: outline > 0,
    isFullyWiped: unsung === 0,
  }));
}

/** For each of some times, how many milliseconds pass until a wipe next moves. */
export function delaysMs(lines, seconds) {
  const moves = lines.flatMap((line) => line.moves.map(({ at }) => at)).sort((a, b) => a - b);
  return seconds.map((start) => 1000 * ((moves.find((at) => at > start - 1 / 300) ?? Infinity) - start));
}

const WORDS = 'moon rain gold ship road home wind star blue song hill lamp'.split(' ');

/** ASS with five words to a line, 25 characters in all. Each word is sung for 60% of its time, so its start shows. */
export function steadySong({ lines = 24, wordsPerSecond = 5, fromSecond = 10 } = {}) {
  const beat = Math.round(100 / wordsPerSecond);
  const sung = Math.round(beat * 0.6);
  const stamp = (centis) => `0:${Math.floor(centis / 6000)}:${((centis % 6000) / 100).toFixed(2)}`;
  const starts = Array.from({ length: lines * 5 }, (_, word) => fromSecond + (word * beat) / 100);
  const events = Array.from({ length: lines }, (_, line) => {
    const begin = fromSecond * 100 + line * 5 * beat;
    const words = [0, 1, 2, 3, 4].map((word) => WORDS[(line * 5 + word * 7) % WORDS.length] + (word === 4 ? ',' : ''));
    const text = words.map((word) => `{\\kf${sung}}${word}{\\k${beat - sung}} `).join('');
    return `Dialogue: 0,${stamp(begin)},${stamp(begin + 5 * beat)},Default,,0,0,0,,${text}`;
  });
  return { lyrics: `[Events]\n${events.join('\n')}\n`, starts };
}

/** Renders on this thread, in the plain style unless `options` say otherwise. `parts` are bytes by name. */
export async function renderTrack(lyrics, options = {}, parts = {}) {
  const context = inlineContext();
  const request = {
    input: { bytes: Buffer.from(lyrics) },
    parts: Object.fromEntries(Object.entries(parts).map(([name, bytes]) => [name, { bytes }])),
    attachments: new Attachments(),
    options: { ...PLAIN_STYLE, ...options },
  };
  const { body, headers } = await perform(karaoke, request, context);
  const warnings = context.warnings.list();
  return {
    stream: Buffer.concat([...body]),
    lateMs: Number(headers['X-Late-Ms']),
    warnings,
    codes: warnings.map(({ code }) => code),
  };
}
