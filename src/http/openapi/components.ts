type Section = 'schemas' | 'parameters' | 'headers' | 'requestBodies' | 'responses';

export interface Reference {
  readonly $ref: string;
}

export const pascalCase = (words: string): string =>
  words.replace(/(?:[^a-z0-9]+|^)([a-z0-9]?)/gi, (_, letter: string) => letter.toUpperCase());

/**
 * The named parts of the description. Whether a part is shared is known only once all of it has been seen, so it is
 * written twice: the second time with the `Components` of the first as its `draft`.
 */
export class Components {
  readonly sections: Partial<Record<Section, Record<string, object>>> = {};
  readonly #references = new Map<string, Reference>();
  readonly #uses = new Map<string, number>();
  readonly #draft: Components | undefined;

  constructor(draft?: Components) {
    this.#draft = draft;
  }

  /** Files a part under its name, with its owner's in front if another part has that name. Equal parts are filed once. */
  name(section: Section, name: string, part: object, owner = ''): Reference {
    const key = section + JSON.stringify(part);
    const known = this.#references.get(key);
    if (known) return known;
    const filed = this.sections[section] ?? {};
    let free = name in filed ? pascalCase(`${owner} ${name}`) : name;
    for (let number = 2; free in filed; number++) free = pascalCase(`${owner} ${name} ${number}`);
    this.sections[section] = { ...filed, [free]: part };
    const reference = { $ref: `#/components/${section}/${free}` };
    this.#references.set(key, reference);
    return reference;
  }

  /** Names a part only if `source`, which it is written from, is used more than once. */
  share(section: Section, name: string, source: unknown, write: () => object, owner = ''): object {
    const key = section + JSON.stringify(source);
    const uses = (this.#uses.get(key) ?? 0) + 1;
    this.#uses.set(key, uses);
    // What lies inside a shared part is said once, however often that part is used.
    if (!this.#draft) return uses === 1 ? write() : {};
    return (this.#draft.#uses.get(key) ?? 0) > 1 ? this.name(section, name, write(), owner) : write();
  }
}
