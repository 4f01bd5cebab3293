// Each function takes every tile's best renderings, listed by their packets, and says how many packets each tile gets.
import { FORBIDDEN_ERROR, type Rendering } from './matcher.ts';

type Menu = readonly Rendering[];

interface Upgrade {
  readonly tile: number;
  readonly from: number;
  readonly to: number;
  /** Error removed for each packet. */
  readonly gain: number;
}

/** The steps along the lower convex hull of error against packets. Each gains no more than the one before. */
function upgradesOf(menu: Menu, tile: number, first: number): Upgrade[] {
  let best: Upgrade | undefined;
  for (let to = first + 1; to < menu.length; to++) {
    const gain = (menu[first].error - menu[to].error) / (to - first);
    if (gain > (best?.gain ?? 0)) best = { tile, from: first, to, gain };
  }
  return best ? [best, ...upgradesOf(menu, tile, best.to)] : [];
}

/** Spends packets where each removes the most error, until `maxPackets` are spent or the error is down to `enough`. */
export function spendPackets(menus: readonly Menu[], maxPackets: number, enough: number): number[] {
  const spent = menus.map((menu) => menu.findIndex(({ error }) => error < Infinity));
  let packets = spent.reduce((sum, count) => sum + count, 0);
  let error = menus.reduce((sum, menu, tile) => sum + menu[spent[tile]].error, 0);
  const upgrades = menus.flatMap((menu, tile) => upgradesOf(menu, tile, spent[tile]));
  for (const { tile, from, to } of upgrades.sort((a, b) => b.gain - a.gain)) {
    if (error <= enough) break;
    if (spent[tile] !== from || packets + to - from > maxPackets) continue;
    packets += to - from;
    error -= menus[tile][from].error - menus[tile][to].error;
    spent[tile] = to;
  }
  return spent;
}

/** One packet a tile: none where that is as good, and more only where pixels beside the picture need them. */
export const spendOneEach = (menus: readonly Menu[]): number[] =>
  menus.map((menu) =>
    menu.findIndex(({ error }, packets) => error < FORBIDDEN_ERROR && (packets > 0 || error <= menu[1].error)),
  );
