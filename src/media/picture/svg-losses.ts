// What browsers draw and librsvg leaves out without a word.
import { quote } from '../../core/problem.ts';
import type { Warnings } from '../../core/warnings.ts';

const OUTLINES = 'Convert its text to paths, or export it as PNG.';
const EXPORT = 'Export it as PNG.';

// biome-ignore format: a row to a line
const UNDRAWN: readonly (readonly [pattern: RegExp, what: string, remedy: string])[] = [
  // Illustrator's holds neither words nor pictures.
  [/<(\w+:)?foreignObject\b[^<>]*(?<!\/)>(\s*<(?!\/(\w+:)?foreignObject|img)[^<>]*>){0,99}\s*([^<\s]|<img|<!\[CDATA)/, 'HTML labels (foreignObject)', 'Export it with plain SVG text (in Mermaid, htmlLabels: false), or as PNG.'],
  [/<(\w+:)?textPath\b/, 'text on a path (textPath)', OUTLINES],
  [/<(\w+:)?flow(Para|Span)\b[^<>]*(?<!\/)>\s*[^<\s]/, 'flowed text (flowRoot)', OUTLINES],
  [/@font-face\s*\{[^{}]{0,999}url\(|<font-face\b/, 'own font', OUTLINES],
  [/@import\b|<\?xml-stylesheet\b/, 'outside style sheet', EXPORT],
  [/<(\w+:)?(meshgradient|meshGradient|hatch)\b/, 'mesh or hatch fill', EXPORT],
  [/\b(fill|stroke|color)\s*(:|=\s*["'])\s*(var|(ok)?l(ch|ab)|color(-mix)?)\(/, 'colours given by CSS variables or newer CSS functions', EXPORT],
  // The base64 of "RIFF", "GIF", "BM", a TIFF and a HEIF, whatever type the URI claims.
  [/href\s*=\s*["']\s*data:[^,"']{0,99},\s*(UklGR|R0lG|Qk|SUkq|TU0A|AAAA.GZ0eX)/, 'embedded picture that is neither PNG nor JPEG', 'Embed it as one of those.'],
  [/<(\w+:)?(script|animate\w*|set)[\s>]/, 'scripts or animation', EXPORT],
];

const LINK = /<(?:\w+:)?(?:image|feImage|use)\s[^<>]{0,999}?href\s*=\s*["'](?!\s*(?:data:|#))([^"']{1,200})/;

export function warnOfUndrawn(svg: string, warnings: Warnings): void {
  const text = svg.replace(/<!--.*?(-->|$)/gs, '');
  const link = LINK.exec(text)?.[1];
  if (link) {
    const detail = `The SVG links to ${quote(link)}, which is never loaded. Embed it as a data: URI.`;
    warnings.add({ code: 'linked-picture', detail });
  }
  const found = UNDRAWN.filter(([pattern]) => pattern.test(text));
  if (found.length === 0) return;
  const detail = `The SVG is drawn without its ${found.map(([, what]) => what).join('; ')}. ${found[0][2]}`;
  warnings.add({ code: 'undrawn-svg', count: found.length, detail });
}
