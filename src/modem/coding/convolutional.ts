import { Viterbi } from '../../dsp/viterbi.ts';
import { once } from '../memoize.ts';
import { BitWriter, parity, type Soft, SURE } from './bits.ts';
import type { Code } from './code.ts';

export interface Mother {
  /** The bits in the register. */
  readonly span: number;
  readonly polynomials: readonly [number, number];
}

export const V27: Mother = { span: 7, polynomials: [0x6d, 0x4f] };
export const V29: Mother = { span: 9, polynomials: [0x1af, 0x11d] };

/** `first` and `second` repeat along the input, and have a 1 wherever that polynomial's output is sent. */
export function convolutional(id: number, { span, polynomials }: Mother, first = '1', second = '1'): Code {
  const outputs = Uint8Array.from(
    { length: 1 << span },
    (_, register) => 2 * parity(register & polynomials[0]) + parity(register & polynomials[1]),
  );
  const viterbi = new Viterbi(outputs);
  const sent = Uint8Array.from([...first].flatMap((flag, step) => [Number(flag), Number(second[step])]));
  const sentAmong = (count: number): number => sent.subarray(0, count).reduce((sum, flag) => sum + flag, 0);
  const stepsFor = (length: number): number => 8 * length + span - 1;

  function codedLength(length: number): number {
    const all = 2 * stepsFor(length);
    return Math.ceil((Math.floor(all / sent.length) * sentAmong(sent.length) + sentAmong(all % sent.length)) / 8);
  }

  /** What is sent during a byte's eight steps, which begin at `phase` in the pattern. */
  function sentFor(phase: number, before: number, byte: number): { bits: number; width: number } {
    let [bits, width] = [0, 0];
    for (let step = 0; step < 8; step++) {
      const pair = outputs[((256 * before + byte) >> (7 - step)) % outputs.length];
      for (const output of [0, 1].filter((which) => sent[(2 * (phase + step) + which) % sent.length])) {
        bits = 2 * bits + ((pair >> (1 - output)) & 1);
        width++;
      }
    }
    return { bits, width };
  }

  /** The code is linear and its register is short, so a byte's output is a share of its own and one of the byte before. */
  const tablesByPhase = once(() =>
    [...first].map((_, phase) => ({
      own: Int32Array.from({ length: 256 }, (_, byte) => sentFor(phase, 0, byte).bits),
      before: Int32Array.from({ length: 256 }, (_, byte) => sentFor(phase, byte, 0).bits),
      width: sentFor(phase, 0, 0).width,
    })),
  );

  function encode(data: Uint8Array): Uint8Array {
    const tables = tablesByPhase();
    const length = codedLength(data.length);
    const coded = new BitWriter(length + 2);
    // One more byte, of zeros, empties the register.
    for (let at = 0, last = 0; at <= data.length; at++) {
      const { own, before, width } = tables[(8 * at) % tables.length];
      const byte = at < data.length ? data[at] : 0;
      coded.write(own[byte] ^ before[last], width);
      last = byte;
    }
    return coded.bytes.subarray(0, length);
  }

  /** An output that was not sent is a soft value of 0. */
  function unpuncture(soft: Soft, count: number): Soft {
    if (!sent.includes(0)) return soft.subarray(0, count);
    const all = new Int8Array(count);
    const stride = sentAmong(sent.length);
    for (let place = 0; place < sent.length; place++) {
      if (!sent[place]) continue;
      for (let at = place, taken = sentAmong(place); at < count; at += sent.length, taken += stride)
        all[at] = soft[taken];
    }
    return all;
  }

  return {
    id,
    codedLength,
    encode,
    decode: (soft, length) => viterbi.decode(unpuncture(soft, 2 * stepsFor(length)), SURE).subarray(0, 8 * length),
  };
}
