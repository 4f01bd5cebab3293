export interface Check {
  /** Its number in a frame's header. */
  readonly id: number;
  readonly bytes: number;
  /** Only the low `bytes` bytes are sent. */
  of(data: Uint8Array): number;
}

/** Quiet runs every CRC in a 32-bit register, so only crc32 is the CRC of that name in the catalogues. */
function crc(id: number, bytes: number, polynomial: number): Check {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let register = byte;
    for (let bit = 0; bit < 8; bit++) register = (register >>> 1) ^ (register & 1 ? polynomial : 0);
    return register;
  });
  const of = (data: Uint8Array): number => {
    let register = -1;
    for (let at = 0; at < data.length; at++) register = (register >>> 8) ^ table[(register ^ data[at]) & 255];
    return ~register >>> 0;
  };
  return { id, bytes, of };
}

export const CHECKS = {
  none: { id: 1, bytes: 0, of: () => 0 },
  checksum: { id: 2, bytes: 1, of: (data) => -data.reduce((sum, byte) => sum + byte, 0) & 255 },
  crc8: crc(3, 1, 0xe0),
  crc16: crc(4, 2, 0xa001),
  crc24: crc(5, 3, 0xd3b6ba),
  crc32: crc(6, 4, 0xedb88320),
} satisfies Record<string, Check>;

export type CheckName = keyof typeof CHECKS;

/** A copy of `data` with its check value after it, high byte first. */
export function withCheck(data: Uint8Array, check: Check): Uint8Array {
  const checked = new Uint8Array(data.length + check.bytes);
  const value = check.of(data);
  checked.set(data);
  for (let byte = 0; byte < check.bytes; byte++) checked[checked.length - 1 - byte] = value >>> (8 * byte);
  return checked;
}

/** The data before a check value, if that value is right. */
export function withoutCheck(checked: Uint8Array, check: Check): Uint8Array | undefined {
  if (checked.length < check.bytes) return undefined;
  const data = checked.subarray(0, checked.length - check.bytes);
  const value = check.of(data);
  const sent = checked.subarray(data.length);
  return sent.every((byte, at) => byte === ((value >>> (8 * (check.bytes - 1 - at))) & 255)) ? data : undefined;
}
