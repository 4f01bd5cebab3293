import { afterEach, expect, test, vi } from 'vitest';
import { inlineContext } from '../../src/core/context.ts';
import { lackOf, runFfmpeg } from '../../src/media/ffmpeg.ts';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['Decoder (codec none) not found for input stream #0:0', { what: 'decoder' }],
  ['Decoder (codec ac4) not found for input stream #0:0', { what: 'decoder', name: 'ac4' }],
  ['[aist#0:0/none @ 0x56] Decoding requested, but no decoder found for: none', { what: 'decoder' }],
  ['[aist#0:0/evc @ 0x56] Decoding requested, but no decoder found for: evc', { what: 'decoder', name: 'evc' }],
  ["[vost#0:0 @ 0x55] Unknown encoder 'libx264'", { what: 'encoder', name: 'libx264' }],
  ["Unknown input format: 'asf'", { what: 'demuxer', name: 'asf' }],
  ["Stream map '0:a:0' matches no streams.", { what: 'stream' }],
  ["Stream map '' matches no streams.", { what: 'stream' }],
  ['moov atom not found', undefined],
])('%s', (messages, lack) => expect(lackOf(messages)).toEqual(lack));

test('without ffmpeg, the refusal names the need and the way round it', async () => {
  vi.stubEnv('PATH', '/nonexistent');
  const run = { args: [], talk: async () => {}, need: 'M4A is read through ffmpeg', instead: 'send WAV' };
  await expect(runFfmpeg(run, inlineContext())).rejects.toMatchObject({
    status: 415,
    code: 'needs-ffmpeg',
    message: 'M4A is read through ffmpeg, and there is no ffmpeg on the PATH. Install it, or send WAV.',
  });
});
