import { request } from 'node:http';

export interface Timed {
  readonly status: number;
  readonly firstByteMs: number;
  readonly totalMs: number;
  readonly bytes: number;
}

/** One request on a new connection, as curl makes it. `onChunk` may destroy the response. */
export function timedPost(
  url: string,
  body: Uint8Array | string,
  onChunk?: (chunk: Buffer, hangUp: () => void) => void,
): Promise<Timed> {
  return new Promise((resolve, reject) => {
    const begun = performance.now();
    const outgoing = request(url, { method: 'POST', agent: false }, (response) => {
      const firstByteMs = performance.now() - begun;
      let bytes = 0;
      response.on('data', (chunk: Buffer) => {
        bytes += chunk.length;
        onChunk?.(chunk, () => response.destroy(new Error('hung up')));
      });
      response.on('error', reject);
      response.on('end', () =>
        resolve({ status: response.statusCode ?? 0, firstByteMs, totalMs: performance.now() - begun, bytes }),
      );
    });
    outgoing.on('error', reject).end(body);
  });
}

/** One value from /metrics. */
export async function metric(url: string, name: string): Promise<number> {
  const text = await (await fetch(`${url}/metrics`)).text();
  return Number(new RegExp(`^${name} (.+)$`, 'm').exec(text)?.[1]);
}

export const residentMegabytes = async (url: string): Promise<number> =>
  (await metric(url, 'process_resident_memory_bytes')) / 2 ** 20;
