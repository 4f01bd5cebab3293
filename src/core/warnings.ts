/** Something that was adjusted or lost. One stands for all of its kind. */
export interface Warning {
  /** Stable: programs may branch on it. */
  readonly code: string;
  readonly count: number;
  /** Where it first happened: a JSON pointer, a line or a character. */
  readonly first?: string;
  readonly detail: string;
}

export class Warnings {
  readonly #byCode = new Map<string, Warning>();

  /** The first of a kind gives the words; later ones only add to the count. */
  add({ count = 1, ...warning }: Omit<Warning, 'count'> & { readonly count?: number }): void {
    const earlier = this.#byCode.get(warning.code);
    this.#byCode.set(warning.code, { ...(earlier ?? warning), count: count + (earlier?.count ?? 0) });
  }

  list(): Warning[] {
    return [...this.#byCode.values()];
  }
}
