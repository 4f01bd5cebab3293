// The fonts of one job: an upload, the bundled one, and the machine's for what those lack.
import { readFileSync } from 'node:fs';
import { bundledFace, checkedFace, type Face, uploadedFace } from './face.ts';
import { type FontFile, indexFonts, maps } from './font-index.ts';
import { fontPlaces } from './places.ts';

const MEGABYTE = 2 ** 20;
/** Of the machine's fonts: what a thread keeps from job to job, and what one job may use. */
const MAX_KEPT_BYTES = 48 * MEGABYTE;
const MAX_JOB_BYTES = 96 * MEGABYTE;
/** HarfBuzz's tables for a font, besides its file. */
const FACE_BYTES = MEGABYTE / 4;
const MAX_REMEMBERED_SEQUENCES = 20_000;

const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;

let index: { readonly setting: string; readonly files: FontFile[] } | undefined;
/** The one that was used last comes last. */
const kept = new Map<FontFile, Face>();

const weightOf = ({ bytes }: FontFile): number => bytes + FACE_BYTES;
const totalOf = (files: Iterable<FontFile>): number => [...files].reduce((sum, file) => sum + weightOf(file), 0);

/** Workers inherit the environment, so the setting is the same in the service, the command and the library. */
function machineFonts(): readonly FontFile[] {
  const setting = process.env.SLOWCAST_FONTS ?? '';
  if (index?.setting !== setting) index = { setting, files: indexFonts(fontPlaces(setting)) };
  return index.files;
}

function load(file: FontFile): Face | undefined {
  try {
    const face = kept.get(file) ?? checkedFace(readFileSync(file.path));
    kept.delete(file);
    kept.set(file, face);
    for (const old of kept.keys()) if (old !== file && totalOf(kept.keys()) > MAX_KEPT_BYTES) kept.delete(old);
    return face;
  } catch {
    // It is damaged or gone, and the next may serve.
    return undefined;
  }
}

export class FontStack {
  /** The upload, if there is one, and the bundled font. */
  readonly own: readonly Face[];
  readonly #borrowed = new Map<FontFile, Face | undefined>();
  readonly #chosen = new Map<string, Face>();

  constructor(upload?: Uint8Array) {
    this.own = upload ? [uploadedFace(upload), bundledFace()] : [bundledFace()];
  }

  /** For a character with its marks: the first face that has all, else the first that has its base, else one with a box. */
  faceFor(sequence: string): Face {
    let face = this.#chosen.get(sequence);
    if (face) return face;
    const characters = [...new Set(sequence.replace(INVISIBLE, '').normalize('NFC'))];
    face = this.#find(characters) ?? this.#find(characters.slice(0, 1)) ?? bundledFace();
    if (this.#chosen.size < MAX_REMEMBERED_SEQUENCES) this.#chosen.set(sequence, face);
    return face;
  }

  #find(characters: readonly string[]): Face | undefined {
    const own = this.own.find((face) => characters.every((character) => face.has(character)));
    // HarfBuzz makes up any space that a font lacks.
    if (own || /^[\s\p{Cc}]$/u.test(characters.join(''))) return own;
    for (const file of machineFonts()) {
      if (!characters.every((character) => maps(file, character.codePointAt(0) ?? 0))) continue;
      if (!this.#borrowed.has(file) && totalOf([...this.#borrowed.keys(), file]) <= MAX_JOB_BYTES) {
        this.#borrowed.set(file, load(file));
      }
      const face = this.#borrowed.get(file);
      if (face && characters.every((character) => face.draws(character))) return face;
    }
    return undefined;
  }
}
