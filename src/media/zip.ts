import { type Zippable, zipSync } from 'fflate';

export interface ZipEntry {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Deflates it. What is compressed already is better stored. */
  readonly compress: boolean;
}

/** A zip holds local time, so this gives the same bytes in every time zone. */
const modifiedAt = (): Date => new Date(2000, 0, 1, 12);

/** A plain zip that any reader opens: stored or deflated entries, with their sizes in front and names in UTF-8. */
export function zip(entries: readonly ZipEntry[]): Uint8Array {
  const files: Zippable = {};
  for (const { name, bytes, compress } of entries) files[name] = [bytes, { level: compress ? 3 : 0 }];
  return zipSync(files, { mtime: modifiedAt() });
}
