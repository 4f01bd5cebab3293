// The two Reed-Solomon codes of a subcode packet, over GF(64) with the field polynomial x^6 + x + 1.
const FIELD_POLYNOMIAL = 0x43;
const SYMBOL_BITS = 6;

function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = SYMBOL_BITS - 1; bit >= 0; bit--) {
    product = (product << 1) ^ (product & 32 ? FIELD_POLYNOMIAL : 0) ^ ((b >> bit) & 1 ? a : 0);
  }
  return product;
}

/**
 * A function that writes a code's parity after the first `length` symbols of a packet. `generator` lacks its leading 1.
 * The remainder's symbols lie side by side in one integer, so that a step of the division is a shift and a look-up.
 */
function encoder(length: number, generator: readonly number[]): (packet: Uint8Array) => void {
  const topShift = SYMBOL_BITS * (generator.length - 1);
  const multiples = Int32Array.from({ length: 64 }, (_, factor) =>
    generator.reduce((packed, coefficient) => (packed << SYMBOL_BITS) | multiply(coefficient, factor), 0),
  );
  return (packet) => {
    let remainder = 0;
    for (let at = 0; at < length; at++) {
      remainder =
        ((remainder & ((1 << topShift) - 1)) << SYMBOL_BITS) ^ multiples[(remainder >> topShift) ^ packet[at]];
    }
    for (let at = length, shift = topShift; shift >= 0; shift -= SYMBOL_BITS) packet[at++] = (remainder >> shift) & 63;
  };
}

const writeQ = encoder(2, [3, 2]);
const writeP = encoder(20, [15, 54, 59, 3]);

/** Q comes first, because P covers it. */
export function writeParity(packet: Uint8Array): void {
  writeQ(packet);
  writeP(packet);
}
