// Guesses the code page of text that is not Unicode.
import { isAscii } from 'node:buffer';
import { createRequire } from 'node:module';
import { iconv } from './iconv.ts';

export const WESTERN = 'windows-1252';

export interface Guess {
  readonly encoding: string;
  /** It is Western beyond reasonable doubt, so that nobody need be told. */
  readonly isPlain: boolean;
}

/** The detector's names, and ours. */
const LATIN_PAGES: Readonly<Record<string, string>> = {
  cp1252: WESTERN,
  cp1250: 'windows-1250',
  cp1254: 'windows-1254',
  cp1257: 'windows-1257',
  'iso8859-2': 'iso-8859-2',
};
const ALL_PAGES: Readonly<Record<string, string>> = {
  ...LATIN_PAGES,
  cp1251: 'windows-1251',
  'koi8-r': 'koi8-r',
  cp866: 'ibm866',
  cp1253: 'windows-1253',
  cp1255: 'windows-1255',
  cp1256: 'windows-1256',
  cp1258: 'windows-1258',
  cp874: 'windows-874',
  gb18030: 'gb18030',
  big5hkscs: 'big5',
  cp932: 'shift_jis',
  euc_jis_2004: 'euc-jp',
  cp949: 'euc-kr',
};

const BLOCK_BYTES = 4096;
const SAMPLE_BLOCKS = 16;
/** Times, punctuation and far stretches of ASCII say nothing of the code page. A character's second byte may be ASCII. */
const NOT_LETTERS = /(?<![\x80-\xff])[^\nA-Za-z\x80-\xff]+/g;
const FAR_ASCII = /(?<=[^\x80-\xff]{24})[^\x80-\xff]+(?=[^\x80-\xff]{24})/g;
/** Other scripts have whole words of high bytes. */
const HIGH_PAIR = /[\x80-\xff]{2}|[\x81-\x9f][@-~][\x81-\x9f]/;

/**
 * What other encodings look like when read as Windows-1252: whole words of accented letters, a byte that it does not
 * have, a symbol inside a word, or the pairs of UTF-8 and of Shift JIS.
 */
const NOT_WESTERN = /[¡-ÿ]{4}|[À-ÿ]{3} [À-ÿ]{2}|\ufffd|\p{L}[¤¥¦¨¬¯±³¶¸¹¼½¾]\p{L}|[Ã-Å][¡-¿]|(?:[‚ƒ].){3}/u;
/**
 * The detector's lead over Windows-1252, times the length of the sample, from which Western text is in doubt and from
 * which it is given up. On its own the detector takes one in nine single Western lines for something else.
 */
const DOUBTFUL_LEAD = 0.7;
const DECISIVE_LEAD = 1.2;

/** The first blocks that have more than ASCII, as Latin-1. Each ends between two characters. */
function foreignBlocks(bytes: Buffer): string {
  const blocks: string[] = [];
  for (let start = 0, end = 0; start < bytes.length && blocks.length < SAMPLE_BLOCKS; start = end) {
    end = start + BLOCK_BYTES;
    while (bytes[end - 1] >= 0x80 && end < start + 2 * BLOCK_BYTES) end++;
    if (!isAscii(bytes.subarray(start, end))) blocks.push(bytes.toString('latin1', start, end));
    if (bytes[end - 1] >= 0x80) break;
  }
  return blocks.join('');
}

/** Each line once, because a chorus is no further evidence. */
function sampleOf(blocks: string): Buffer {
  const lines = blocks.replaceAll('\r', '\n').replace(NOT_LETTERS, ' ').split('\n');
  const telling = [...new Set(lines)].filter((line) => /[\x80-\xff]/.test(line));
  return Buffer.from(telling.map((line) => line.replace(FAR_ASCII, ' ')).join(''), 'latin1');
}

/** Text in other code pages makes valid sequences only by chance, and so far fewer than broken ones. */
function isDamagedUtf8(sample: Buffer): boolean {
  const foreign = sample.toString().match(/\P{ASCII}/gu) ?? [];
  return foreign.filter((character) => character === '\ufffd').length < foreign.length / 4;
}

/** It looks at no more than 128 KB, however long the text. */
export function guessCodePage(bytes: Buffer): Guess {
  const blocks = foreignBlocks(bytes);
  const sample = sampleOf(blocks);
  if (isDamagedUtf8(sample)) return { encoding: 'utf-8', isPlain: false };

  // Its models take a tenth of a second to load, which UTF-8 should not pay.
  const { chardet }: typeof import('jschardet') = createRequire(import.meta.url)('jschardet');
  const pages = HIGH_PAIR.test(blocks) ? ALL_PAGES : LATIN_PAGES;
  const options = { includeEncodings: Object.keys(pages), ignoreThreshold: true, compatNames: false };
  const ranked = chardet.detectAll(sample, options);
  const [best] = ranked;
  const encoding = pages[best.encoding ?? ''] ?? WESTERN;
  const asWestern = iconv().decode(sample, WESTERN);
  if (NOT_WESTERN.test(asWestern)) return { encoding, isPlain: false };
  if (iconv().decode(sample, encoding) === asWestern) return { encoding: WESTERN, isPlain: true };

  const western = ranked.find((result) => result.encoding === 'cp1252');
  const lead = (best.confidence - (western?.confidence ?? 0)) * sample.length;
  return { encoding: lead < DECISIVE_LEAD ? WESTERN : encoding, isPlain: lead < DOUBTFUL_LEAD };
}
