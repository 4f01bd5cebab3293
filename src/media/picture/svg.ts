import { Problem } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';
import { decodeText } from '../text.ts';
import type { Size } from './pixels.ts';
import { asItIs, input, type Reader, within } from './reader.ts';
import { warnOfUndrawn } from './svg-losses.ts';

/** Editors put licences and entity declarations before the root element. */
const PROLOGUE_BYTES = 65536;
/** libxml2 takes no embedded picture much larger than this. */
const MAX_BYTES = 16 * 2 ** 20;

/** The attributes of the root element, if the bytes begin like an SVG. */
export function svgRoot(bytes: Uint8Array): string | undefined {
  let head: string;
  try {
    head = decodeText(bytes.subarray(0, PROLOGUE_BYTES), 'latin1');
  } catch {
    // The cut fell inside a character, or the text is damaged further on. Its ASCII is still there.
    head = Buffer.from(bytes.subarray(0, PROLOGUE_BYTES))
      .toString('latin1')
      .replace(/[^\n -~]/g, '');
  }
  if (!/^\s*</.test(head) || /^\s*<(!doctype )?html/i.test(head)) return undefined;
  return /<(?:\w+:)?svg(?=[\s>/])([^>]*)/.exec(head)?.[1];
}

/** For when librsvg gives no size because it would overflow. Units are ignored. */
function declaredSvgSize(bytes: Uint8Array): Size {
  const root = svgRoot(bytes) ?? '';
  const viewBox =
    /\sviewBox\s*=\s*["']([^"']*)/
      .exec(root)?.[1]
      .trim()
      .split(/[\s,]+/) ?? [];
  const length = (name: string, fallback = '1'): number =>
    Number.parseFloat(new RegExp(`\\s${name}\\s*=\\s*["']([^"']*)`).exec(root)?.[1] ?? fallback) || 1;
  return { width: length('width', viewBox[2]), height: length('height', viewBox[3]) };
}

/** As UTF-8, which is all that librsvg finds, and with nothing before the first tag. */
function mendSvg(file: Buffer, warnings: Warnings): Buffer {
  if (file.length > MAX_BYTES) {
    throw new Problem(
      413,
      'svg-too-large',
      `An SVG may have ${MAX_BYTES / 2 ** 20} MB. Export this one as PNG or JPEG.`,
    );
  }
  const declared = /^\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(file.toString('latin1', 0, 200))?.[1];
  const text = decodeText(file, declared, warnings).replace(/^\s*(<\?xml\s[^>]*\?>)?/, '');
  warnOfUndrawn(text, warnings);
  // A switch offers plain text after HTML. librsvg takes that only if the HTML fails a test, as no language passes this.
  return Buffer.from(text.replace(/<foreignObject(?=[\s>])(?![^<>]*systemLanguage)/g, '$& systemLanguage="zxx"'));
}

export const readSvg: Reader = async (original, limits, warnings) => {
  const file = mendSvg(original, warnings);
  const header = await input(file)
    .metadata()
    .catch((error: unknown) => {
      within(declaredSvgSize(original), limits);
      throw error;
    });
  return asItIs(file, header, limits);
};
