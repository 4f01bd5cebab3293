// Which requests become WebSockets, and what a browser can say in one.
import { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';
import { Problem, quote } from '../../core/problem.ts';
import { LIVE_OPERATIONS } from '../../operations/operations.ts';

export const SUBPROTOCOL = 'slowcast';

const offered = new WeakSet<IncomingMessage>();

/**
 * Once a server listens for upgrades, Node hands over every request that offers one, without its body. `curl --http2`
 * offers one each time, so all but a live route's WebSocket are turned back into plain requests.
 */
export class LiveMessage extends IncomingMessage {
  get upgrade(): boolean {
    if (!offered.has(this)) return false;
    if (this.method === 'CONNECT') return true;
    const isLive = LIVE_OPERATIONS.some(({ path }) => path === this.url?.split('?')[0]);
    return isLive && this.method === 'GET' && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(on: boolean) {
    offered[on ? 'add' : 'delete'](this);
  }
}

export const isHandshake = ({ raw }: FastifyRequest): boolean => raw instanceof LiveMessage && raw.upgrade;

/** A browser cannot set a header on a WebSocket, so it offers its key as a subprotocol. */
export function subprotocolKey(request: FastifyRequest): string | undefined {
  const key = /(?:^|,) *key\.([\w-]+)/.exec(request.headers['sec-websocket-protocol'] ?? '')?.[1];
  return key && isHandshake(request) ? Buffer.from(key, 'base64url').toString() : undefined;
}

/** CORS does not bind WebSockets, so without this any page could use a service on its reader's network. */
export function foreignOrigin(
  { headers: { origin, host } }: FastifyRequest,
  allowed: readonly string[],
): Problem | undefined {
  if (origin === undefined || allowed.includes('*') || allowed.includes(origin)) return undefined;
  const page = URL.parse(origin);
  if (page?.host && page.host === URL.parse(`${page.protocol}//${host}`)?.host) return undefined;
  const remedy = 'Add it to SLOWCAST_CORS_ORIGINS, or have the proxy pass on the Host header.';
  return new Problem(403, 'foreign-origin', `Pages from ${quote(origin)} may not use this service. ${remedy}`);
}
