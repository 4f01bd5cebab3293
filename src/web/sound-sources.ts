// The microphone or a file, as blocks of samples.
import { Refusal } from './request.ts';

export interface Source {
  readonly rate: number;
  readonly channels: number;
  /** Gives each block, an array for each channel, until the sound ends. The next waits for what `take` returns. */
  play(take: (planes: Float32Array[]) => Promise<void>): Promise<void>;
}

/** Holds SSTV's band with room to spare, in a third of the usual memory. */
const FILE_RATE = 16000;
/** A file is heard faster than it was sent, and a long one faster still. */
const FILE_PACE = { leastSpeed: 4, mostSeconds: 15, blockMs: 40 };

const NO_MICROPHONE: Readonly<Record<string, string>> = {
  NotAllowedError: "This page may not use the microphone. Allow it in the browser's site settings, or choose a file.",
  NotFoundError: 'The browser found no microphone. Plug one in, or choose a file.',
  NotReadableError: 'The microphone could not be opened. Close other programs that use it, or choose a file.',
};

const refusal = (detail: string): Refusal => new Refusal(0, detail);

async function askForMicrophone(): Promise<MediaStream> {
  if (!isSecureContext)
    throw refusal(
      'Browsers give the microphone only to pages on https: or localhost. Open one of those, or choose a file.',
    );
  try {
    // These three take steady tones for noise.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    return await navigator.mediaDevices.getUserMedia({ audio });
  } catch (error) {
    throw refusal(NO_MICROPHONE[(error as Error).name] ?? `The browser gave no microphone (${error}). Choose a file.`);
  }
}

/** It is let go when `stop` aborts. */
export async function openMicrophone(stop: AbortSignal): Promise<Source> {
  const stream = await askForMicrophone();
  const [track] = stream.getAudioTracks();
  const context = new AudioContext();
  const stopped = new Promise<void>((resolve) =>
    stop.aborted ? resolve() : stop.addEventListener('abort', () => resolve()),
  );
  void stopped.then(() => {
    track.stop();
    return context.close();
  });
  await context.audioWorklet.addModule(new URL('capture-worklet.js', import.meta.url));
  const channels = Math.min(2, track.getSettings().channelCount ?? 1);
  return {
    rate: context.sampleRate,
    channels,
    play: (take) =>
      new Promise((resolve, reject) => {
        void stopped.then(resolve);
        const options = { numberOfOutputs: 0, channelCount: channels, channelCountMode: 'explicit' } as const;
        const capture = new AudioWorkletNode(context, 'capture', options);
        capture.port.onmessage = ({ data }) => take(data);
        context.createMediaStreamSource(stream).connect(capture);
        track.addEventListener('ended', () => reject(refusal('The microphone was unplugged or taken away.')));
      }),
  };
}

/** Nothing, where the browser cannot decode it. */
export async function openFile(file: File, stop: AbortSignal): Promise<Source | undefined> {
  const sound = await file
    .arrayBuffer()
    .then((bytes) => new OfflineAudioContext(1, 1, FILE_RATE).decodeAudioData(bytes))
    .catch(() => undefined);
  if (!sound) return undefined;
  const planes = Array.from({ length: sound.numberOfChannels }, (_, channel) => sound.getChannelData(channel));
  const framesPerMs = (Math.max(FILE_PACE.leastSpeed, sound.duration / FILE_PACE.mostSeconds) * FILE_RATE) / 1000;
  return {
    rate: FILE_RATE,
    channels: planes.length,
    async play(take) {
      // By the clock, since the timers of a hidden tab run once a second at best.
      for (let from = 0, lastMs = performance.now(); from < sound.length && !stop.aborted; ) {
        await new Promise((resolve) => setTimeout(resolve, FILE_PACE.blockMs));
        const frames = Math.ceil(Math.min(1000, performance.now() - lastMs) * framesPerMs);
        lastMs = performance.now();
        await take(planes.map((plane) => plane.subarray(from, from + frames)));
        from += frames;
      }
    },
  };
}
