export const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

/** Four at a time, since each addition to one sum waits for the last. */
export function sumOfSquares(samples: Float32Array): number {
  let sum = 0;
  let at = 0;
  for (; at + 4 <= samples.length; at += 4)
    sum += samples[at] ** 2 + samples[at + 1] ** 2 + (samples[at + 2] ** 2 + samples[at + 3] ** 2);
  for (; at < samples.length; at++) sum += samples[at] ** 2;
  return sum;
}

/** Up to this many values are sorted several times faster by hand. */
const FEW = 16;

function insertionSorted(values: readonly number[]): number[] {
  const sorted = values.slice();
  for (let next = 1; next < sorted.length; next++) {
    let at = next;
    for (; at > 0 && sorted[at - 1] > values[next]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = values[next];
  }
  return sorted;
}

export function median(values: readonly number[]): number {
  const sorted = values.length > FEW ? new Float64Array(values).sort() : insertionSorted(values);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** The first item with the highest score. */
export function best<Item>(items: readonly Item[], scoreOf: (item: Item) => number): Item {
  const scores = items.map(scoreOf);
  return items[Math.max(0, scores.indexOf(Math.max(...scores)))];
}

/** Up to `count` items, evenly spread. */
export const spread = <Item>(items: readonly Item[], count: number): readonly Item[] =>
  items.length <= count
    ? items
    : Array.from({ length: count }, (_, at) => items[Math.floor((at * items.length) / count)]);
