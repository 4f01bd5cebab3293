import { copyIq, energyOf, type Iq, innerProduct, joinIq, partOf } from '../../dsp/iq.ts';
import type { Soft } from '../coding/bits.ts';
import type { Decide, SymbolTracker } from './symbol-tracker.ts';

/** In symbols. Some come early, because the strongest path need not be the first. */
const LAGS = Array.from({ length: 72 }, (_, at) => at - 8).filter((lag) => lag !== 0);
const ROUNDS = 4;
/** An echo is taken for real when its power is this many times what noise would show. */
const SIGNIFICANCE = 3;

function subtract(from: Iq, sent: Iq, lag: number, re: number, im: number): void {
  const end = from.re.length + Math.min(0, lag);
  for (let at = Math.max(0, lag); at < end; at++) {
    from.re[at] -= re * sent.re[at - lag] - im * sent.im[at - lag];
    from.im[at] -= re * sent.im[at - lag] + im * sent.re[at - lag];
  }
}

/** Measures the echoes of `sent` in what was heard, one lag after another, and takes them away. */
function withoutEchoes(heard: Iq, sent: Iq): Iq {
  const rest = joinIq([heard]);
  const energy = energyOf(sent);
  subtract(rest, sent, 0, 1, 0);
  let noise = energyOf(rest) / rest.re.length;
  for (const lag of LAGS) {
    const sum = lag > 0 ? innerProduct(rest, partOf(sent, 0, -lag), lag) : innerProduct(rest, partOf(sent, -lag));
    const explained = (sum.re ** 2 + sum.im ** 2) / energy;
    if (explained < SIGNIFICANCE * noise) continue;
    subtract(rest, sent, lag, sum.re / energy, sum.im / energy);
    noise -= explained / rest.re.length;
  }
  subtract(rest, sent, 0, -1, 0);
  return rest;
}

/**
 * Soft bits from the symbols as they were heard, and then from ever cleaner ones: each round's decisions, from
 * `first` on, give a better measure of the echoes for the next. A round that is not asked for costs nothing.
 */
export function* readings(
  { heard, decided }: SymbolTracker,
  first: number,
  decide: Decide,
  softBits: (symbols: Iq) => Soft,
): Generator<Soft> {
  yield softBits(heard);
  for (let round = 0; round < ROUNDS; round++) {
    const cleaner = withoutEchoes(heard, decided);
    copyIq(decide(partOf(cleaner, first), 0), decided, first);
    yield softBits(cleaner);
  }
}
