import type { Soft } from './coding/bits.ts';
import { CHECKS, type CheckName } from './coding/checks.ts';
import { CODES, type CodeName } from './coding/codes.ts';
import { pack, packedLength, unpack, whiten, whitenSoft } from './coding/packet.ts';
import { constellation, constellationName } from './constellations.ts';
import { type Format, type FrameKind, FSK_NAMES, fskBits, type Profile } from './profile.ts';

/** What a frame says of its payload. */
export interface Header {
  readonly length: number;
  /** Absent when the header names a check, a code or a constellation that we lack. */
  readonly format?: Format;
}

export const MAX_FRAME_BYTES = 0xffff;

interface Layout {
  /** The first byte. */
  readonly protocol: number;
  readonly namesConstellation: boolean;
  /** Whitened once more after it is packed. */
  readonly whitened: boolean;
}

const LAYOUTS: Readonly<Record<FrameKind, Layout>> = {
  gmsk: { protocol: 4, namesConstellation: false, whitened: true },
  ofdm: { protocol: 105, namesConstellation: true, whitened: true },
  flex: { protocol: 102, namesConstellation: true, whitened: false },
  fsk: { protocol: 108, namesConstellation: false, whitened: false },
  spread: { protocol: 102, namesConstellation: false, whitened: false },
};

const plainLength = ({ frame }: Profile): number => (LAYOUTS[frame.kind].namesConstellation ? 6 : 5);

export const packedHeaderLength = (profile: Profile): number => packedLength(plainLength(profile), profile.header);

export function headerBytes(kind: FrameKind, length: number, { symbols, check, inner, outer }: Format): Uint8Array {
  const { protocol, namesConstellation } = LAYOUTS[kind];
  return Uint8Array.of(
    protocol,
    length >> 8,
    length,
    ...(namesConstellation ? [constellation(symbols).id] : []),
    32 * CHECKS[check].id + CODES[inner].id,
    32 * fskBits(symbols) + CODES[outer].id,
  );
}

export function packHeader({ frame, header }: Profile, bytes: Uint8Array): Uint8Array {
  const packed = pack(bytes, header);
  return LAYOUTS[frame.kind].whitened ? whiten(packed) : packed;
}

/** The header's bytes, if their check passes and they are of this kind of frame. */
export function unpackHeader(profile: Profile, soft: Soft): Uint8Array | undefined {
  const { protocol, whitened } = LAYOUTS[profile.frame.kind];
  const bytes = unpack(whitened ? whitenSoft(soft) : soft, plainLength(profile), profile.header);
  return bytes?.[0] === protocol ? bytes : undefined;
}

const namesById = <Name extends string>(table: Record<Name, { readonly id: number }>): Map<number, Name> =>
  new Map((Object.keys(table) as Name[]).map((name) => [table[name].id, name]));

const CHECK_NAMES = namesById<CheckName>(CHECKS);
const CODE_NAMES = namesById<CodeName>(CODES);

function symbolsNamed({ frame, payload }: Profile, bytes: Uint8Array): string | undefined {
  if (LAYOUTS[frame.kind].namesConstellation) return constellationName(bytes[3]);
  return frame.kind === 'fsk' ? FSK_NAMES[(bytes[4] >> 5) - 1] : payload.symbols;
}

export function readHeader(profile: Profile, bytes: Uint8Array): Header {
  const [checkAndInner, bitsAndOuter] = bytes.subarray(-2);
  const symbols = symbolsNamed(profile, bytes);
  const check = CHECK_NAMES.get(checkAndInner >> 5);
  const inner = CODE_NAMES.get(checkAndInner & 31);
  const outer = CODE_NAMES.get(bitsAndOuter & 31);
  return {
    length: 256 * bytes[1] + bytes[2],
    format: symbols && check && inner && outer ? { symbols, check, inner, outer } : undefined,
  };
}
