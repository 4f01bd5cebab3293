// Decodes the body of a FLAC frame (RFC 9639, section 9.2). Samples are 64 bits wide here: a side channel can need 33.

const LEFT_SIDE = 8;
const SIDE_RIGHT = 9;
const MID_SIDE = 10;

/** So many bits of a `peek` are the stream's. */
const PEEK_BITS = 57;

let base: usize = 0;
/** In bits from `base`. Reading stops once it is past `limit`, a few bytes at the most. */
let position: u32 = 0;
let limit: u32 = 0;

function peek(at: u32): u64 {
  return bswap<u64>(load<u64>(base + (at >> 3))) << (at & 7);
}

function readSigned(bits: i32): i64 {
  if (bits === 0 || position > limit) return 0;
  const value = i64(peek(position)) >> (64 - bits);
  position += bits;
  return value;
}

function read(bits: i32): i32 {
  return i32(readSigned(bits)) & ((1 << bits) - 1);
}

/** Counts zeros, and takes the one that ends them. */
function readUnary(): i64 {
  const start = position;
  while (position <= limit && read(1) === 0) {}
  return position - start - 1;
}

function readPlain(at: usize, end: usize, bits: i32): void {
  for (; at < end; at += 8) store<i64>(at, readSigned(bits));
}

function readRice(at: usize, end: usize, bits: i32): void {
  let place = position;
  for (; at < end && place <= limit; at += 8) {
    const word = peek(place);
    const zeros = clz(word);
    let folded: u64;
    if (i32(zeros) + bits < PEEK_BITS) {
      // The one that ends the zeros is taken with the low bits, and counts as one of them.
      folded = ((word << zeros) >> (63 - bits)) + ((zeros - 1) << bits);
      place += u32(zeros) + 1 + bits;
    } else {
      position = place;
      folded = (readUnary() << bits) | read(bits);
      place = position;
    }
    store<i64>(at, (folded >> 1) ^ -(folded & 1));
  }
  position = place;
}

function readResidual(plane: usize, frames: i32, order: i32): bool {
  const method = read(2);
  const partitionOrder = read(4);
  const size = frames >> partitionOrder;
  if (method > 1 || size << partitionOrder !== frames || size < order) return false;
  const escapeCode = method === 0 ? 15 : 31;
  let at = plane + (order << 3);
  for (let partition = 1; partition <= 1 << partitionOrder; partition++) {
    const end = plane + ((partition * size) << 3);
    const parameter = read(4 + method);
    if (parameter === escapeCode) readPlain(at, end, read(5));
    else readRice(at, end, parameter);
    at = end;
  }
  return true;
}

/** `weights` are those of the latest sample first. Four at a time, so they are followed by zeros. */
function predict(plane: usize, frames: i32, weights: usize, order: i32, shift: i32): void {
  const end = plane + (frames << 3);
  const weightsEnd = weights + (order << 3);
  for (let at = plane + (order << 3); at < end; at += 8) {
    let sum: i64 = 0;
    let weight = weights;
    let earlier = at;
    do {
      earlier -= 32;
      sum += load<i64>(weight, 24) * load<i64>(earlier) + load<i64>(weight, 16) * load<i64>(earlier, 8);
      sum += load<i64>(weight, 8) * load<i64>(earlier, 16) + load<i64>(weight) * load<i64>(earlier, 24);
      weight += 32;
    } while (weight < weightsEnd);
    store<i64>(at, load<i64>(at) + (sum >> shift));
  }
}

/** A fixed predictor's weights are binomial coefficients, with alternating signs. */
function setFixedWeights(weights: usize, order: i32): void {
  let weight: i64 = -1;
  for (let lag = 1; lag <= order; lag++) {
    weight = (-weight * (order - lag + 1)) / lag;
    store<i64>(weights + ((lag - 1) << 3), weight);
  }
}

function readSubframe(plane: usize, frames: i32, depth: i32, weights: usize): bool {
  const end = plane + (frames << 3);
  const kind = read(7);
  const wasted = read(1) === 1 ? i32(readUnary()) + 1 : 0;
  const bits = depth - wasted;
  if (bits < 1) return false;
  if (kind === 0) {
    const value = readSigned(bits);
    for (let at = plane; at < end; at += 8) store<i64>(at, value);
  } else if (kind === 1) {
    readPlain(plane, end, bits);
  } else {
    const fixed = kind >= 8 && kind <= 12;
    const order = fixed ? kind - 8 : kind - 31;
    if ((!fixed && (kind < 32 || kind > 63)) || order > frames) return false;
    readPlain(plane, plane + (order << 3), bits);
    for (let at: usize = 0; at < 256; at += 8) store<i64>(weights + at, 0);
    let shift = 0;
    if (fixed) setFixedWeights(weights, order);
    else {
      const precision = read(4) + 1;
      shift = i32(readSigned(5));
      readPlain(weights, weights + (order << 3), precision);
    }
    if (shift < 0 || !readResidual(plane, frames, order)) return false;
    predict(plane, frames, weights, order, shift);
  }
  if (wasted > 0) for (let at = plane; at < end; at += 8) store<i64>(at, load<i64>(at) << wasted);
  return true;
}

function toLeftAndRight(plane: usize, stride: usize, assignment: i32): void {
  for (let at = plane; at < plane + stride; at += 8) {
    const first = load<i64>(at);
    const second = load<i64>(at + stride);
    if (assignment === LEFT_SIDE) store<i64>(at + stride, first - second);
    else if (assignment === SIDE_RIGHT) store<i64>(at, first + second);
    else {
      const sum = (first << 1) | (second & 1);
      store<i64>(at, (sum + second) >> 1);
      store<i64>(at + stride, (sum - second) >> 1);
    }
  }
}

/**
 * Writes interleaved little-endian samples in the top bits of whole bytes, and up to 3 bytes too many. `scratch` has
 * 256 bytes, and 8 for each sample. Returns the bytes that were read, or -1 where they make no sense.
 */
export function decodeFlacFrame(
  out: usize,
  from: usize,
  bytes: u32,
  frames: i32,
  assignment: i32,
  depth: i32,
  scratch: usize,
): i32 {
  base = from;
  position = 0;
  limit = bytes << 3;
  const channels = assignment < LEFT_SIDE ? assignment + 1 : 2;
  const sideChannel = assignment < LEFT_SIDE ? -1 : i32(assignment !== SIDE_RIGHT);
  const planes = scratch + 256;
  const stride = usize(frames) << 3;
  for (let channel = 0; channel < channels; channel++) {
    if (!readSubframe(planes + usize(channel) * stride, frames, depth + i32(channel === sideChannel), scratch))
      return -1;
  }
  if (position > limit || assignment > MID_SIDE) return -1;
  if (assignment >= LEFT_SIDE) toLeftAndRight(planes, stride, assignment);
  const width = (depth + 7) >> 3;
  const spare = (width << 3) - depth;
  const end = planes + usize(channels) * stride;
  for (let frame = planes; frame < planes + stride; frame += 8) {
    for (let at = frame; at < end; at += stride) {
      store<i32>(out, load<i32>(at) << spare);
      out += width;
    }
  }
  return (position + 7) >> 3;
}
