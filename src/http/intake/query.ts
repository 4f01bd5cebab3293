import { isUtf8 } from 'node:buffer';
import { badOption } from '../../core/problem.ts';
import { decodeText } from '../../media/text.ts';
import { givenTwice } from '../../pipeline/schema/check.ts';
import { COLOR_FORMAT, type Schema } from '../../pipeline/schema/fields.ts';

/** A shell in a legacy code page sends that code page's bytes, escaped or not. */
function percentDecode(text: string): string {
  if (!/[%+\u0080-\u00ff]/.test(text)) return text;
  const latin1 = text
    .replaceAll('+', ' ')
    .replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  const bytes = Buffer.from(latin1, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : decodeText(bytes, 'windows-1252');
}

const takesColor = (schema: Schema): boolean =>
  (schema.anyOf ?? [schema]).some(({ format }) => format === COLOR_FORMAT);

/** The options in a URL, still as text. An empty value is unset, and a bare key turns a flag on. */
export function readQuery(url: string, { properties = {} }: Schema): Map<string, string> {
  const options = new Map<string, string>();
  const start = url.indexOf('?');
  for (const pair of start < 0
    ? []
    : url
        .slice(start + 1)
        .split('&')
        .filter(Boolean)) {
    const [key, ...rest] = pair.split('=');
    const name = percentDecode(key);
    const schema = Object.hasOwn(properties, name) ? properties[name] : undefined;
    const value = rest.length === 0 && schema?.type === 'boolean' ? 'true' : percentDecode(rest.join('='));
    if (value === '' && schema && takesColor(schema)) {
      throw badOption(`"${name}" is empty. In a URL, # starts the fragment: write it as %23, or leave it out.`);
    }
    if (value === '' && schema) continue;
    if ((options.get(name) ?? value) !== value) throw givenTwice(name);
    options.set(name, value);
  }
  return options;
}
