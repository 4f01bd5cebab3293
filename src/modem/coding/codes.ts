import { golay, hamming, repetition, secded } from './block-codes.ts';
import type { Code } from './code.ts';
import { convolutional, V27, V29 } from './convolutional.ts';
import { reedSolomon } from './reed-solomon.ts';

/** By Quiet's names for them. */
export const CODES = {
  none: repetition(1, 1),
  rep3: repetition(2, 3),
  rep5: repetition(3, 5),
  h74: hamming(4, 4, [0xd, 0xb, 8, 0x7, 4, 2, 1]),
  h84: hamming(5, 4, [0xd, 0xb, 8, 0x7, 4, 2, 1, 0xe]),
  h128: hamming(6, 8, [0xda, 0xb6, 0x80, 0x71, 0x40, 0x20, 0x10, 0x0f, 8, 4, 2, 1]),
  g2412: golay(7),
  secded2216: secded(8, ['993c', '3e8a', 'ee60', 'e1d1', '13c7', '443f']),
  secded3932: secded(9, ['8a820f1b', '101f7161', '16f092a6', 'ff01a444', '6cff0808', '2124ff90', 'c14840ff']),
  secded7264: secded(10, [
    'ff0f0f0c68888880',
    'f0ff00f364444440',
    '30f0ff0f02222226',
    'cf00f0ff01111116',
    '68888880ff0f00f3',
    '64444440f0ff0f0c',
    '02222226cf00ff0f',
    '0111111630f0f0ff',
  ]),
  v27: convolutional(11, V27),
  v29: convolutional(12, V29),
  v27p23: convolutional(15, V27, '11', '10'),
  v27p34: convolutional(16, V27, '110', '101'),
  v27p45: convolutional(17, V27, '1111', '1000'),
  v27p56: convolutional(18, V27, '11010', '10101'),
  v27p67: convolutional(19, V27, '111010', '100101'),
  v27p78: convolutional(20, V27, '1111010', '1000101'),
  v29p23: convolutional(21, V29, '11', '10'),
  v29p34: convolutional(22, V29, '111', '100'),
  v29p45: convolutional(23, V29, '1101', '1010'),
  v29p56: convolutional(24, V29, '10110', '11001'),
  v29p67: convolutional(25, V29, '110110', '101001'),
  v29p78: convolutional(26, V29, '1101011', '1010100'),
  rs8: reedSolomon(27),
} satisfies Record<string, Code>;

export type CodeName = keyof typeof CODES;
