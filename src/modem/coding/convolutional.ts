import { Viterbi } from '../../dsp/viterbi.ts';
import { BitWriter, bitAt, parity, type Soft, SURE } from './bits.ts';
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

  function encode(data: Uint8Array): Uint8Array {
    const coded = new BitWriter(codedLength(data.length));
    const steps = stepsFor(data.length);
    for (let step = 0, register = 0, place = 0; step < steps; step++) {
      register = ((register << 1) | bitAt(data, step)) & (outputs.length - 1);
      const pair = outputs[register];
      if (sent[place] && sent[place + 1]) coded.write(pair, 2);
      else coded.write(sent[place] ? pair >> 1 : pair & 1, 1);
      place = place + 2 < sent.length ? place + 2 : 0;
    }
    return coded.bytes;
  }

  /** An output that was not sent is a soft value of 0. */
  function unpuncture(soft: Soft, count: number): Soft {
    if (!sent.includes(0)) return soft.subarray(0, count);
    const all = new Int8Array(count);
    for (let at = 0, taken = 0, place = 0; at < count; at++) {
      if (sent[place]) all[at] = soft[taken++];
      place = place + 1 < sent.length ? place + 1 : 0;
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
