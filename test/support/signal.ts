/** Repeatable numbers from 0 up to 1. */
export function seededRandom(seed) {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** Repeatable normal noise with a deviation of 1. */
export function seededNoise(seed) {
  const random = seededRandom(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** The best-fitting sine of a known pitch: its peak, and its power over everything else. */
export function fitTone(samples, hz, rate) {
  const angle = (index) => (2 * Math.PI * hz * index) / rate;
  let [ss, sc, cc, xs, xc] = [0, 0, 0, 0, 0];
  for (let index = 0; index < samples.length; index++) {
    const [sin, cos] = [Math.sin(angle(index)), Math.cos(angle(index))];
    ss += sin * sin;
    sc += sin * cos;
    cc += cos * cos;
    xs += samples[index] * sin;
    xc += samples[index] * cos;
  }
  const a = (xs * cc - xc * sc) / (ss * cc - sc * sc);
  const b = (xc * ss - xs * sc) / (ss * cc - sc * sc);
  let [tone, rest] = [0, 0];
  for (let index = 0; index < samples.length; index++) {
    const fitted = a * Math.sin(angle(index)) + b * Math.cos(angle(index));
    tone += fitted ** 2;
    rest += (samples[index] - fitted) ** 2;
  }
  return { peak: Math.hypot(a, b), sinadDb: 10 * Math.log10(tone / rest) };
}

/** Of two equally long runs of 8-bit values. */
export function psnrDb(a, b) {
  if (a.length !== b.length) throw new Error(`${a.length} values against ${b.length}`);
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += (a[index] - b[index]) ** 2;
  return 10 * Math.log10((255 ** 2 * a.length) / sum);
}

/** Reads a WAV that we wrote, without our reader, and insists on exact sizes. Gives an array for each channel. */
export function parseWav(file: Buffer) {
  if (file.toString('latin1', 0, 4) !== 'RIFF' || file.readUInt32LE(4) !== file.length - 8)
    throw new Error('bad RIFF size');
  const chunks = {};
  for (let at = 12; at < file.length; ) {
    const size = file.readUInt32LE(at + 4);
    if (at + 8 + size > file.length) throw new Error('a chunk is short');
    chunks[file.toString('latin1', at, at + 4)] = file.subarray(at + 8, at + 8 + size);
    at += 8 + size + (size % 2);
  }
  const { 'fmt ': format, data } = chunks;
  const [count, rate, bits] = [format.readUInt16LE(2), format.readUInt32LE(4), format.readUInt16LE(14)];
  const width = bits / 8;
  if (format.readUInt16LE(12) !== count * width || format.readUInt32LE(8) !== rate * count * width)
    throw new Error('bad fmt chunk');
  const float = format.readUInt16LE(format.readUInt16LE(0) === 0xfffe ? 24 : 0) === 3;
  const fullScale = 2 ** (bits - 1);
  const channels = Array.from({ length: count }, () => new Float64Array(data.length / width / count));
  for (let index = 0, at = 0; at < data.length; index++, at += width) {
    let value: number;
    if (float) value = bits === 32 ? data.readFloatLE(at) : data.readDoubleLE(at);
    else value = (bits === 8 ? data[at] - 128 : data.readIntLE(at, width)) / fullScale;
    channels[index % count][Math.floor(index / count)] = value;
  }
  return { rate, bits, float, channels, samples: channels[0] };
}
