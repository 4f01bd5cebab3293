// The built file: the loader that runs this one adds a cost to every closure.
import { SstvEncoder } from '../dist/index.js';
import { durationMs, modeById } from '../src/sstv/modes.ts';
import { cardRgb } from '../test/support/card.ts';
import { fitTone } from '../test/support/signal.ts';
import { bestMs, printTable } from './measure.ts';

const RATE = 48000;
const SINE = Int16Array.from({ length: 65536 }, (_, index) =>
  Math.round(23198 * Math.sin((2 * Math.PI * index) / 65536)),
);

/** The baseline: a 32-bit phase and a table, a sample at a time. Each tone has its step and the sample at which it ends. */
function scalarLoop(out: Int16Array, sine: Int16Array, steps: Int32Array, ends: Int32Array): void {
  let phase = 0;
  let at = 0;
  for (let tone = 0; tone < steps.length; tone++) {
    const step = steps[tone];
    for (const end = ends[tone]; at < end; at++) {
      out[at] = sine[phase >>> 16];
      phase = (phase + step) | 0;
    }
  }
}

function stepsOf(encoder: SstvEncoder): [steps: Int32Array, ends: Int32Array] {
  const tones = [...encoder.tones()];
  let elapsedMs = 0;
  const endOf = ({ ms }: { ms: number }): number => {
    elapsedMs += ms;
    return (elapsedMs * RATE) / 1000;
  };
  return [Int32Array.from(tones, ({ hz }) => (hz * 2 ** 32) / RATE), Int32Array.from(tones, endOf)];
}

async function synthesis(): Promise<void> {
  const rows = [];
  for (const id of ['pd90', 'martin1', 'pd290']) {
    const mode = modeById(id);
    const rgb = await cardRgb(mode.width, mode.height);
    const out = new Int16Array(Math.round(durationMs(mode) * 48));
    const [steps, ends] = stepsOf(new SstvEncoder(rgb, { mode: id }));
    const [oursMs, scalarMs] = await bestMs(
      [() => new SstvEncoder(rgb, { mode: id }).read(out), () => scalarLoop(out, SINE, steps, ends)],
      200,
    );
    rows.push([
      mode.name,
      Math.round(out.length / oursMs / 1000),
      Math.round(out.length / scalarMs / 1000),
      (scalarMs / oursMs).toFixed(1),
    ]);
  }
  printTable('SSTV: pixels to samples', ['Mode', 'Ours, Msamples/s', 'Scalar loop', 'Ratio'], rows);
  console.log(
    '\nRGB to 16 bits at 48 kHz on one thread, colour conversion included; best of 200, alternating. The scalar loop has a 32-bit phase and a 65,536-entry table, is spared the colour conversion, and stands in for libsstv.',
  );
}

async function purity(): Promise<void> {
  const rgb = await cardRgb(320, 256);
  const rows = (
    [
      ['16', Int16Array],
      ['32', Int32Array],
      ['32f', Float32Array],
    ] as const
  ).map(([bits, Samples]) => {
    const samples = new Samples(12000);
    new SstvEncoder(rgb).read(samples);
    return [bits, fitTone(samples.subarray(2400), 1900, RATE).sinadDb.toFixed(1)];
  });
  printTable('SSTV: purity of the leader', ['Bits', 'SINAD, dB'], rows);
  console.log('\nA sine fitted to 200 ms of the 1900 Hz leader at -3 dBFS. libsstv has 55 dB.');
}

await synthesis();
await purity();
