// XML as a small tree. Nothing is ever loaded or expanded but the usual character references.
import { SaxesParser } from 'saxes';
import { lineAt } from '../text.ts';
import { assertNodeCount, badLyrics, tooLarge } from './cue.ts';
import { NAMED_CHARACTERS } from './subtitle-markup.ts';

const MAX_DEPTH = 32;

/** Names are without their prefixes, which files choose freely and often fail to declare. */
export interface Element {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: (Element | string)[];
  readonly lineNumber: number;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export const elementsIn = ({ children }: Element): Element[] => children.filter((child) => typeof child !== 'string');

/** An element and all below it, in the order of the file. */
export function* descend(element: Element): Generator<Element> {
  yield element;
  for (const child of elementsIn(element)) yield* descend(child);
}

export function parseXml(text: string): Element {
  const document: Element = { name: '', attributes: new Map(), children: [], lineNumber: 1 };
  const open = [document];
  const parser = new SaxesParser();
  let count = 0;
  const add = (child: Element | string): void => {
    assertNodeCount(++count, 'elements');
    open[open.length - 1].children.push(child);
  };
  Object.assign(parser.ENTITIES, Object.fromEntries(NAMED_CHARACTERS));
  parser.on('doctype', (doctype) => {
    if (!doctype.includes('<!ENTITY')) return;
    throw badLyrics(parser.line, 'ends a DOCTYPE that declares entities, which are not read. Write their text out.');
  });
  let attributeCount = 0;
  parser.on('attribute', () => assertNodeCount(++attributeCount, 'attributes'));
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length > MAX_DEPTH) {
      throw tooLarge(`Line ${parser.line} of the lyrics is nested more than ${MAX_DEPTH} deep. Close its elements.`);
    }
    const named = new Map(Object.entries(attributes).map(([key, value]) => [localName(key), value]));
    const element = { name: localName(name), attributes: named, children: [], lineNumber: parser.line };
    add(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', add);
  parser.on('cdata', add);
  parser.on('error', ({ message }) => {
    const cause = message
      .replace(/^\d+:\d+: /, '')
      .replace(/\.$/, '')
      .slice(0, 100);
    throw badLyrics(
      parser.line,
      `is not valid XML: ${cause}. Close every element, and write & as &amp; and < as &lt;.`,
    );
  });
  // The text is decoded already, and a declaration that blank lines have pushed down would be an error.
  const body = text.replace(/<\?xml\s[^>\n]{0,200}>/, '');
  // The parser would look for the end of a bare ampersand's "entity", and blame a later line.
  const bare = body.search(/&(?![#\w]{1,40};)/);
  if (bare >= 0 && !/<!(\[CDATA|--)/.test(body))
    throw badLyrics(lineAt(body, bare), 'has a bare &. Write it as &amp;.');
  parser.write(body).close();
  return elementsIn(document)[0];
}
