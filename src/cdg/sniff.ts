import { GRAPHICS_MODE, INSTRUCTION, PACKET_BYTES, SYMBOL_MASK } from './packet.ts';

const KNOWN = new Set<number>(Object.values(INSTRUCTION));

/**
 * The format has no signature, and one packet's worth in 450 of any other file reads as a command by chance. So
 * commands must be a fair share of the packets that are not silent, or nearly all of those in graphics mode.
 */
export function looksLikeStream(bytes: Uint8Array): boolean {
  let [busy, graphics, commands] = [0, 0, 0];
  for (let at = 0; at + PACKET_BYTES <= bytes.length; at += PACKET_BYTES) {
    const mode = bytes[at] & SYMBOL_MASK;
    if (mode !== 0) busy++;
    if (mode !== GRAPHICS_MODE) continue;
    graphics++;
    if (KNOWN.has(bytes[at + 1] & SYMBOL_MASK)) commands++;
  }
  return commands > 0 && (commands >= busy * 0.1 || (commands >= 8 && commands >= graphics * 0.75));
}
