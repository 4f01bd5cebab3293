export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function elapsedMs(work: () => unknown): Promise<number> {
  const begun = performance.now();
  await work();
  return performance.now() - begun;
}

/** The least time that each contender took. They take turns, so that a busy machine slows all alike. */
export async function bestMs(contenders: readonly (() => unknown)[], rounds: number): Promise<number[]> {
  const best = contenders.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [index, work] of contenders.entries()) best[index] = Math.min(best[index], await elapsedMs(work));
  }
  return best;
}

/** Prints Markdown, as docs/performance.md holds it. */
export function printTable(
  title: string,
  heads: readonly string[],
  rows: readonly (readonly (string | number)[])[],
): void {
  const line = (cells: readonly (string | number)[]): string => `| ${cells.join(' | ')} |`;
  console.log(['', `### ${title}`, '', line(heads), line(heads.map(() => '---')), ...rows.map(line)].join('\n'));
}
