import { Damage, type Size, unreadPicture } from '../pixels.ts';

export interface BmpHeader extends Size {
  readonly topDown: boolean;
  readonly bits: number;
  readonly runLength: boolean;
  /** Up to 8 bits: 256 entries, as RGBA. Those that the file lacks are black. */
  readonly palette: Uint8Array;
  /** From 16 bits: red, green, blue and alpha. */
  readonly masks: readonly number[];
  readonly pixelsAt: number;
  readonly profile?: Uint8Array;
}

const INFO_AT = 14;
const INFO_BYTES = { os2: 12, windows: 40, withAlphaMask: 56, os2Long: 64, withProfile: 124 } as const;
const MASKS_AT = INFO_AT + INFO_BYTES.windows;
const CODING = { plain: 0, runs8: 1, runs4: 2, masks: 3, alphaMasks: 6 } as const;

/** The depths that each coding may have. */
const DEPTHS: Readonly<Partial<Record<number, readonly number[]>>> = {
  [CODING.plain]: [1, 2, 4, 8, 16, 24, 32],
  [CODING.runs8]: [8],
  [CODING.runs4]: [4],
  [CODING.masks]: [16, 24, 32],
  [CODING.alphaMasks]: [16, 32],
};

function paletteOf(table: Buffer, entryBytes: number): Uint8Array {
  const palette = new Uint8Array(256 * 4);
  for (let index = 0, at = 0; index < 256; index++, at += entryBytes)
    palette.set([table[at + 2] ?? 0, table[at + 1] ?? 0, table[at] ?? 0, 255], index * 4);
  return palette;
}

export function bmpHeader(file: Buffer): BmpHeader {
  const infoBytes = file.length >= INFO_AT + 4 ? file.readUInt32LE(INFO_AT) : Infinity;
  if (file.length < INFO_AT + infoBytes) throw new Damage('its header ends early');
  const field = (at: number): number => (at < INFO_AT + infoBytes ? file.readUInt32LE(at) : 0);
  const os2 = infoBytes === INFO_BYTES.os2;
  const [width, height, bits, coding] = os2
    ? [file.readUInt16LE(18), file.readUInt16LE(20), file.readUInt16LE(24), CODING.plain]
    : [file.readInt32LE(18), file.readInt32LE(22), file.readUInt16LE(28), field(30)];
  if (!DEPTHS[coding]?.includes(bits)) {
    if (coding === 4 || coding === 5 || bits === 64 || infoBytes === INFO_BYTES.os2Long)
      throw unreadPicture(`a rare kind of BMP (${bits} bits, compression ${coding})`);
    throw new Damage(`it states ${bits} bits with compression ${coding}`);
  }

  const hasAlphaMask = coding === CODING.alphaMasks || infoBytes >= INFO_BYTES.withAlphaMask;
  const maskAt = (index: number): number => (index < 3 || hasAlphaMask ? file.readUInt32LE(MASKS_AT + 4 * index) : 0);
  // Browsers obey a long header's alpha mask even where the other masks are not in use.
  const plainAlpha = bits === 32 && infoBytes !== INFO_BYTES.os2Long && field(MASKS_AT + 12) === 0xff000000;
  const plainMasks = bits === 16 ? [0x7c00, 0x3e0, 0x1f, 0] : [0xff0000, 0xff00, 0xff, plainAlpha ? 0xff000000 : 0];
  const pixelsAt = file.readUInt32LE(10);
  if (pixelsAt < INFO_AT + infoBytes) throw new Damage('its pixels start inside its header');
  const embedsProfile = infoBytes === INFO_BYTES.withProfile && file.toString('latin1', 70, 74) === 'DEBM';
  return {
    width,
    height: Math.abs(height),
    topDown: height < 0,
    bits,
    runLength: coding === CODING.runs8 || coding === CODING.runs4,
    palette: paletteOf(file.subarray(INFO_AT + infoBytes, pixelsAt), os2 ? 3 : 4),
    masks: coding >= CODING.masks ? [0, 1, 2, 3].map(maskAt) : plainMasks,
    pixelsAt,
    profile: embedsProfile ? file.subarray(INFO_AT + field(126)).subarray(0, field(130)) : undefined,
  };
}
