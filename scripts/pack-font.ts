// `npx tsx scripts/pack-font.ts 6x12.bdf` makes assets/fixed-6x12.bin from X11's public-domain misc-fixed 6x12.
// Each glyph becomes its code point in two bytes, high one first, and then its 12 lines of six bits.
import { readFileSync, writeFileSync } from 'node:fs';

const GLYPH = /^ENCODING (\d+)$.*?^BITMAP$(.*?)^ENDCHAR$/gms;

const records = [...readFileSync(process.argv[2], 'latin1').matchAll(GLYPH)].map(([, encoding, bitmap]) => {
  const lines = Buffer.from(bitmap.replace(/\s/g, ''), 'hex').map((line) => line >> 2);
  const record = Buffer.from([0, 0, ...lines]);
  record.writeUInt16BE(Number(encoding));
  return record;
});
writeFileSync('assets/fixed-6x12.bin', Buffer.concat(records));
