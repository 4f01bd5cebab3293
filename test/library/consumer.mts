// Type-checked against the built package, and never run: all that the library gives goes into the web's types as it is.
import * as slowcast from 'slowcast';

function upload(bytes: ArrayBufferView<ArrayBuffer>): void {
  new FormData().append('file', new Blob([bytes]));
  new Response(bytes);
}

const media = await slowcast.sstv(new Uint8Array(1));
new Blob([await media.bytes()]);
new Response(await media.bytes());
new File([await media.bytes()], 'sstv.wav');
for await (const chunk of media) upload(chunk);

const encoder = new slowcast.SstvEncoder(new Uint8Array(1));
for (const block of encoder.blocks(Uint8Array)) upload(block);
for (const block of encoder.blocks(Int16Array)) upload(block);
new slowcast.SstvDecoder({ rate: 8000 }).on('picture', ({ rgb }) => upload(rgb)).on('line', ({ rgb }) => upload(rgb));

for await (const block of new slowcast.ModemEncoder()) upload(block);
for await (const block of new slowcast.ModemEncoder().blocks()) upload(block);
for await (const frame of new slowcast.ModemDecoder()) if (frame.ok) upload(frame.data);
for await (const message of new slowcast.ModemDecoder().messages()) if (message.ok) upload(message.data);

declare const maybeShared: Float32Array;
upload(slowcast.resample(maybeShared, { ratio: 2 }));
upload(slowcast.convertSamples(maybeShared, 'u8'));
upload(slowcast.convertSamples(maybeShared, 's16').subarray(1));

const resampler = new slowcast.Resampler({ ratio: 2 });
upload(resampler.push(maybeShared));
upload(resampler.pull(1, () => maybeShared));
upload(resampler.flush());

upload(new slowcast.AudioConverter<Int16Array>({ inRate: 8000, format: 's16' }).push(maybeShared));
for (const plane of new slowcast.AudioConverter<Uint8Array[]>({ inRate: 8000, format: 'u8p' }).flush()) upload(plane);
const either = new slowcast.AudioConverter({ inRate: 8000 }).flush();
if (ArrayBuffer.isView(either)) upload(either);

export const doubled = <Samples extends Float32Array | Float64Array>(samples: Samples): Samples =>
  slowcast.resample(samples, { ratio: 2 });

// @ts-expect-error The compiler does refuse memory that may be shared.
new Blob([maybeShared]);
