/** A check that takes the most significant bit first, starts from zero and is not inverted. */
function crcOf(width: number, polynomial: number): (bytes: Uint8Array, earlier?: number) => number {
  const unused = 32 - width;
  // Part n of the table is for a byte that n more follow, so that eight are taken at a time.
  const table = new Int32Array(8 * 256);
  for (let entry = 0; entry < table.length; entry++) {
    let crc = entry < 256 ? entry << 24 : table[entry - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? polynomial << unused : 0);
    table[entry] = crc;
  }
  return (bytes, earlier = 0) => {
    let crc = earlier << unused;
    let at = 0;
    for (const end = bytes.length - 8; at <= end; at += 8) {
      crc =
        table[1792 + ((crc >>> 24) ^ bytes[at])] ^
        table[1536 + (((crc >>> 16) & 255) ^ bytes[at + 1])] ^
        table[1280 + (((crc >>> 8) & 255) ^ bytes[at + 2])] ^
        table[1024 + ((crc & 255) ^ bytes[at + 3])] ^
        table[768 + bytes[at + 4]] ^
        table[512 + bytes[at + 5]] ^
        table[256 + bytes[at + 6]] ^
        table[bytes[at + 7]];
    }
    for (; at < bytes.length; at++) crc = (crc << 8) ^ table[(crc >>> 24) ^ bytes[at]];
    return crc >>> unused;
  };
}

export const flacHeaderCrc = crcOf(8, 0x07);
export const flacFrameCrc = crcOf(16, 0x8005);
export const oggCrc = crcOf(32, 0x04c11db7);
