import { ModemDecoder, ModemEncoder } from '../../src/library/modem.ts';

/** Streams a payload from our encoder to our decoder, so that its audio is never held whole. */
export async function roundTrip(payload: Uint8Array, options) {
  const encoder = new ModemEncoder(options);
  const decoder = new ModemDecoder(options);
  const sending = encoder.sendMessage(payload);
  encoder.close();
  for await (const block of encoder) decoder.write(block);
  await sending;
  decoder.close();
  const frames = [];
  for await (const { data } of decoder) frames.push(data ?? Buffer.from('lost'));
  return Buffer.concat(frames);
}
