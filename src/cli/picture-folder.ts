import { access, constants, mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { safeStem } from '../core/file-name.ts';
import { nearest } from '../core/names.ts';
import { badOption, quote } from '../core/problem.ts';
import { FileError } from './files.ts';

const FIELDS = ['time', 'mode', 'fskId', 'hz'] as const;
const FIELD = /\{([^{}]*)\}/g;

export type NameFields = { readonly [Field in (typeof FIELDS)[number]]?: string | number | null };

/** Saves pictures under names that are safe on every system, and never over another file. */
export class PictureFolder {
  readonly #path: string;
  readonly #pattern: string;

  constructor(path: string, pattern: string) {
    for (const [, name] of pattern.matchAll(FIELD)) {
      if (FIELDS.some((field) => field === name)) continue;
      const known = FIELDS.map((field) => `{${field}}`).join(', ');
      throw badOption(`--name has ${quote(`{${name}}`)}, and knows ${known}. Did you mean {${nearest(name, FIELDS)}}?`);
    }
    this.#path = path;
    this.#pattern = pattern.replace(/\.png$/i, '');
  }

  /** Called at the start, so that a mistyped folder costs no picture. */
  async make(): Promise<void> {
    try {
      await mkdir(this.#path, { recursive: true });
      await access(this.#path, constants.W_OK);
    } catch (error) {
      throw new FileError('write', this.#path, error);
    }
  }

  /** Gives the path. A file that cannot be written whole is removed. */
  async save(png: Uint8Array, { time, ...others }: NameFields): Promise<string> {
    const fields: NameFields = { ...others, time: String(time).replace(/[-:]|\.\d+/g, '') };
    const filled = this.#pattern.replace(FIELD, (_, name: keyof NameFields) => String(fields[name] ?? 'unknown'));
    const stem = safeStem(filled) || 'unknown';
    // It may have been cleared away since the last picture.
    await this.make();
    for (let number = 1; ; number++) {
      const path = join(this.#path, `${stem}${number > 1 ? `-${number}` : ''}.png`);
      if (await writeNew(path, png)) return path;
    }
  }
}

/** False if the name is taken. */
async function writeNew(path: string, bytes: Uint8Array): Promise<boolean> {
  let made = false;
  try {
    const file = await open(path, 'wx');
    made = true;
    await file.writeFile(bytes).finally(() => file.close());
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    if (made) await rm(path, { force: true }).catch(() => {});
    throw new FileError('write', path, error);
  }
}
