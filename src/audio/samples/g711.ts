// The two companded codes of telephony, as tables from a byte to a 16-bit sample.

function expandALaw(byte: number): number {
  const code = byte ^ 0x55;
  const segment = (code >> 4) & 7;
  const step = ((code & 15) << 4) + 8;
  const size = segment === 0 ? step : (step + 256) << (segment - 1);
  return code & 0x80 ? size : -size;
}

function expandMuLaw(byte: number): number {
  const bias = 132;
  const code = ~byte;
  const size = ((((code & 15) << 3) + bias) << ((code >> 4) & 7)) - bias;
  return code & 0x80 ? -size : size;
}

export const G711 = {
  alaw: Int16Array.from({ length: 256 }, (_, byte) => expandALaw(byte)),
  ulaw: Int16Array.from({ length: 256 }, (_, byte) => expandMuLaw(byte)),
};
