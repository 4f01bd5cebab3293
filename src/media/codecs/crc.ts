/** A check that takes the most significant bit first, starts from zero and is not inverted. */
function crcOf(width: number, polynomial: number): (bytes: Uint8Array, earlier?: number) => number {
  const unused = 32 - width;
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? polynomial << unused : 0);
    return crc;
  });
  return (bytes, earlier = 0) => {
    let crc = earlier << unused;
    for (let at = 0; at < bytes.length; at++) crc = (crc << 8) ^ table[(crc >>> 24) ^ bytes[at]];
    return crc >>> unused;
  };
}

export const flacHeaderCrc = crcOf(8, 0x07);
export const flacFrameCrc = crcOf(16, 0x8005);
export const oggCrc = crcOf(32, 0x04c11db7);
