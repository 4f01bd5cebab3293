import { type Call, credentials, Refusal, urlOf } from './request.ts';

const MESSAGE_BYTES = 2 ** 18;
const BACKLOG_BYTES = 2 ** 20;
const BACKLOG_POLL_MS = 50;

const base64Url = (text: string): string => btoa(text).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');

/** A WebSocket to a live route. */
export class LiveLink<Event> {
  /** Resolves at the event `end`, and rejects at a problem or a lost connection. */
  readonly ended: Promise<void>;
  readonly #socket: WebSocket;
  readonly #opened: Promise<unknown>;

  constructor(call: Call, onEvent: (event: Event) => void) {
    const key = credentials.key ? [`key.${base64Url(credentials.key)}`] : [];
    const socket = new WebSocket(urlOf(call).replace(/^http/, 'ws'), ['slowcast', ...key]);
    this.#socket = socket;
    this.#opened = new Promise((resolve) => {
      for (const name of ['open', 'close']) socket.addEventListener(name, resolve);
    });
    this.ended = new Promise((resolve, reject) => {
      socket.addEventListener('message', ({ data }) => {
        const event = JSON.parse(data);
        if (event.event === 'problem') reject(new Refusal(event.status, event.detail));
        else if (event.event === 'end') resolve();
        else onEvent(event);
      });
      const advice = 'Check that the service is running, and that any proxy passes WebSockets.';
      socket.addEventListener('close', () => reject(new Refusal(0, `The connection was lost. ${advice}`)));
    });
  }

  /** Sound keeps its order. Resolves when there is room for more. */
  async send(bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    await this.#opened;
    const isOpen = (): boolean => this.#socket.readyState === WebSocket.OPEN;
    for (let at = 0; at < bytes.length && isOpen(); at += MESSAGE_BYTES)
      this.#socket.send(bytes.subarray(at, at + MESSAGE_BYTES));
    while (isOpen() && this.#socket.bufferedAmount > BACKLOG_BYTES)
      await new Promise((resolve) => setTimeout(resolve, BACKLOG_POLL_MS));
  }

  /** Asks for what is in hand, and then the end. */
  async finish(): Promise<void> {
    await this.#opened;
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send('end');
  }
}

/** Interleaved 16-bit samples. */
export function pcmOf(planes: readonly Float32Array[]): Uint8Array<ArrayBuffer> {
  const samples = new Int16Array(planes.length * planes[0].length);
  for (const [channel, plane] of planes.entries()) {
    for (let frame = 0; frame < plane.length; frame++)
      samples[frame * planes.length + channel] = Math.round(32767 * Math.max(-1, Math.min(1, plane[frame])));
  }
  return new Uint8Array(samples.buffer);
}
