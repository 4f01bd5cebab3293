import { describe, expect, test, vi } from 'vitest';
import { readFrames } from '../../../src/audio/files/recording.ts';
import { inlineContext } from '../../../src/core/context.ts';
import { NO_LIMITS } from '../../../src/core/limits.ts';
import { share } from '../../../src/core/task.ts';
import { Warnings } from '../../../src/core/warnings.ts';
import { opusCodec } from '../../../src/media/codecs/ogg/opus-decoder.ts';
import { PacketTable } from '../../../src/media/codecs/packet-table.ts';
import { surveyAudio } from '../../../src/media/codecs/survey.ts';
import { startDecoder } from '../../../src/media/codecs/unpack.ts';
import { openRecording } from '../../../src/pipeline/sound/input.ts';
import { converted, fixture, opened, wavOf, worstError } from '../../support/audio-files.ts';
import { noise, tone } from '../../support/resampling.ts';

const FRAMES = 6 * 48000;

/** What one decoder makes of all the packets in turn. */
async function unbroken(bytes, segments) {
  const decoder = await startDecoder(segments[0].coding);
  const blocks = [];
  let last = -1;
  for (const { packets } of segments) {
    const table = new PacketTable(bytes.buffer, packets);
    for (let row = 0; row < table.rows; row++) {
      // A run-up repeats the end of the segment before.
      if (packets[4 * row] <= last || !table.endsPacket(row)) continue;
      last = packets[4 * row];
      blocks.push(Buffer.from(decoder.decode(table.packetEndingAt(row), false)));
    }
  }
  return Uint8Array.from(Buffer.concat(blocks));
}

describe.each([
  ['opus', 96],
  ['mp3', 32],
  ['flac', undefined],
])('%s', (format, bitrate) => {
  test('is decoded in segments whose seams cannot be found, in whatever order they run', async () => {
    const sound = noise(2 * FRAMES).map((hiss, at) => 0.1 * hiss + 0.4 * Math.sin(at / 200));
    const bytes = share((await converted(wavOf(sound, 48000, 2), { format, bitrate, channels: 2 })).file);
    const [{ segments }] = (await surveyAudio.run({ bytes, limits: NO_LIMITS }, new Warnings())).tracks;
    expect(segments.length).toBe(2);

    const recording = await opened(bytes);
    const one = { ...recording, frames: Infinity, data: await unbroken(bytes, segments) };
    const expected = readFrames(one, -segments[0].packetsAt, FRAMES);
    expect(worstError(readFrames(recording, 0, recording.frames), expected)).toBeLessThan(2e-6);

    const inline = inlineContext();
    let waitMs = 60;
    const run = async (task, input) => {
      waitMs -= 20;
      await new Promise((resolve) => setTimeout(resolve, waitMs));
      return inline.run(task, input);
    };
    const { data } = await openRecording(bytes, {}, { ...inline, width: 4, run });
    expect(Buffer.compare(data, recording.data)).toBe(0);
  });
});

test('Opus is not cut in its speech layer, nor where it only fills in', () => {
  const { runUp } = opusCodec(Buffer.from('OpusHead\x01\x01\0\0\0\0\0\0\0\0\0', 'latin1'));
  const [music, speech, filler] = [Buffer.of(31 << 3, 1, 2), Buffer.of(9 << 3, 1, 2), Buffer.of(31 << 3)];
  const earlier = new Array(40).fill(music);
  expect([earlier, earlier.with(20, speech), earlier.with(20, filler)].map(runUp)).toEqual([30, undefined, undefined]);
});

test('Opus is decoded at the rate that is enough, in time, and only that is held', async () => {
  const context = { ...inlineContext(), hold: vi.fn() };
  const recording = await openRecording(fixture('opus.ogg'), {}, context, 11025);
  expect([recording.rate, recording.frames, context.hold.mock.calls[0][0]]).toEqual([12000, 6000, 48000]);
  expect(worstError(readFrames(recording, 1200, 3600, 0), tone(1000, 12000, 3600, 0.5))).toBeLessThan(0.04);
  expect((await openRecording(fixture('vorbis.ogg'), {}, context, 11025)).rate).toBe(48000);
});
