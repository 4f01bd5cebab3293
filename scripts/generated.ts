// The files that are made from the source, whole or between two marks.
import { readFileSync } from 'node:fs';
import { openApiYaml } from '../src/http/openapi/yaml.ts';
import { SETTINGS } from '../src/http/settings.ts';
import type { Schema } from '../src/pipeline/schema/fields.ts';
import { durationMs, MODES } from '../src/sstv/modes.ts';

const table = (heads: readonly string[], rows: readonly (readonly unknown[])[]): string =>
  [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');

const withTable = (path: string, content: string): string =>
  readFileSync(path, 'utf8').replace(/(?<=<!-- generated -->\n).*(?=<!-- \/generated -->)/s, () => content);

const modeTable = (): string =>
  table(
    ['Id', 'Name', 'Size', 'Seconds', 'Header', 'Other spellings'],
    MODES.map((mode) => [
      `\`${mode.id}\``,
      mode.name,
      `${mode.width} x ${mode.height}`,
      (durationMs(mode) / 1000).toFixed(1),
      mode.vis ? `${mode.vis.type} 0x${mode.vis.code.toString(16).toUpperCase().padStart(2, '0')}` : 'none',
      mode.aliases.filter((alias) => alias !== mode.id.replace('-', '')).join(', '),
    ]),
  );

const settingsTable = (): string =>
  table(
    ['Variable', 'Default', 'Sets'],
    Object.entries(SETTINGS.properties as Record<string, Schema>).map(([name, schema]) => [
      `\`${name}\``,
      schema.default ?? '',
      schema.description,
    ]),
  );

export const GENERATED: Readonly<Record<string, () => string>> = {
  'openapi.yaml': openApiYaml,
  'docs/sstv/modes.md': () => withTable('docs/sstv/modes.md', modeTable()),
  'docs/running/operations.md': () => withTable('docs/running/operations.md', settingsTable()),
};
