import * as harfbuzz from 'harfbuzzjs';
import type { Cluster, TextStyle } from '../../core/typesetter.ts';
import type { Face } from './face.ts';
import type { FontStack } from './font-stack.ts';
import { type Run, runsOf } from './runs.ts';

export interface PlacedGlyph {
  readonly face: Face;
  /** 0 is the font's box for a character that it lacks. */
  readonly id: number;
  /** Where its cluster starts in the text. */
  readonly cluster: number;
  /** It is of a script whose letters may be joined, such as Arabic or Devanagari. */
  readonly mayJoin: boolean;
  /** Of its origin, in pixels from the start of the baseline; y is downwards. */
  readonly x: number;
  readonly y: number;
}

export interface ShapedLine {
  readonly glyphs: readonly PlacedGlyph[];
  /** In reading order, with columns counted from the start of the baseline. */
  readonly clusters: readonly Cluster[];
  readonly advance: number;
}

interface ShapedGlyph {
  readonly id: number;
  readonly cluster: number;
  readonly advance: number;
  readonly dx: number;
  readonly dy: number;
}

/** Characters either side of a run that HarfBuzz looks at, to join letters across its ends. */
const CONTEXT = 5;
/** A ligature such as "fi" is a blot at small sizes, and could not be wiped letter by letter. */
const CRISP_FEATURES = [new harfbuzz.Feature('liga', 0)];

const UNJOINED = /[\p{Script=Latin}\p{Script=Greek}\p{Script=Cyrillic}\p{Script=Hebrew}]/u;

const buffer = new harfbuzz.Buffer();

function shapeRun(
  text: string,
  { start, end, face, level }: Run,
  { size, crisp }: TextStyle,
  language?: string,
): ShapedGlyph[] {
  const from = Math.max(0, start - CONTEXT);
  buffer.reset();
  buffer.addText(text.slice(from, end + CONTEXT), start - from, end - start);
  buffer.setDirection(level % 2 ? harfbuzz.Direction.RTL : harfbuzz.Direction.LTR);
  if (language) buffer.setLanguage(language);
  buffer.guessSegmentProperties();
  harfbuzz.shape(face.font, buffer, crisp ? CRISP_FEATURES : []);

  const pixels = (units: number): number => {
    const exact = (units * size) / face.unitsPerEm;
    return crisp ? Math.round(exact) : exact;
  };
  const positions = buffer.getGlyphPositions();
  return buffer.getGlyphInfos().map(({ codepoint, cluster }, index) => {
    const { xAdvance, xOffset, yOffset } = positions[index];
    const advance = Math.max(0, pixels(xAdvance));
    return { id: codepoint, cluster: from + cluster, advance, dx: pixels(xOffset), dy: -pixels(yOffset) };
  });
}

/** Chooses and places the glyphs of one line. */
export function shapeLine(line: string, rightToLeft: boolean, fonts: FontStack, style: TextStyle): ShapedLine {
  const text = line.replace(/[\t-\r\x85\u2028\u2029]/g, ' ');
  const glyphs: PlacedGlyph[] = [];
  const columns = new Map<number, Cluster & { end: number }>();
  let pen = 0;
  for (const run of runsOf(text, rightToLeft, fonts)) {
    // An uploaded font was chosen for its own forms.
    const language = fonts.own.includes(run.face) ? undefined : style.language;
    for (const { id, cluster, advance, dx, dy } of shapeRun(text, run, style, language)) {
      glyphs.push({ face: run.face, id, cluster, mayJoin: !UNJOINED.test(text[cluster]), x: pen + dx, y: dy });
      const left = columns.get(cluster)?.left ?? pen;
      pen += advance;
      columns.set(cluster, { start: cluster, end: cluster, left, right: pen, rightToLeft: run.level % 2 === 1 });
    }
  }
  const clusters = [...columns.values()].sort((a, b) => a.start - b.start);
  for (const [index, cluster] of clusters.entries()) cluster.end = clusters[index + 1]?.start ?? text.length;
  return { glyphs, clusters, advance: pen };
}
