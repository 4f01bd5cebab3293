import websocket from '@fastify/websocket';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Problem } from '../../core/problem.ts';
import { LIVE_OPERATIONS } from '../../operations/operations.ts';
import type { LiveOperation } from '../../pipeline/live/operation.ts';
import { ignoreContentType } from '../intake/body.ts';
import { sendProblem, toProblem } from '../problems.ts';
import { foreignOrigin, isHandshake, SUBPROTOCOL } from './handshake.ts';
import { postTransport } from './post.ts';
import type { Receivers } from './receivers.ts';
import { MAX_MESSAGE_BYTES, webSocketTransport } from './websocket.ts';

/** A browser shows nothing of a failed handshake, so all but a foreign page are accepted and then told. */
function refuse(error: unknown, request: FastifyRequest, reply: FastifyReply, origins: readonly string[]): void {
  if (!isHandshake(request)) throw error;
  const { raw, server } = request;
  const foreign = foreignOrigin(request, origins);
  if (foreign) {
    reply.raw.once('finish', () => raw.socket.destroySoon());
    sendProblem(reply.header('Connection', 'close'), foreign);
  } else {
    reply.hijack();
    server.websocketServer.handleUpgrade(raw, raw.socket, Buffer.alloc(0), (socket) =>
      webSocketTransport(socket, request).finish(toProblem(error)),
    );
  }
}

function route(app: FastifyInstance, target: LiveOperation, receivers: Receivers, origins: readonly string[]): void {
  const { path } = target;
  app.post(path, { onRequest: ignoreContentType }, (request, reply) =>
    receivers.serve(target, request, postTransport(reply)),
  );
  app.route({
    method: 'GET',
    url: path,
    async onRequest(request) {
      const foreign = isHandshake(request) && foreignOrigin(request, origins);
      if (foreign) throw foreign;
    },
    errorHandler: (error, request, reply) => refuse(error, request, reply, origins),
    wsHandler: (socket, request) => receivers.serve(target, request, webSocketTransport(socket, request)),
    handler(_request, reply) {
      const detail = `${path} takes a WebSocket, or a POST of the sound. A proxy must pass on the Upgrade header.`;
      sendProblem(reply.header('Upgrade', 'websocket'), new Problem(426, 'websocket-needed', detail));
    },
  });
}

/** In a scope of their own, so that the plugin's hooks cost other routes nothing. */
export async function routeLive(app: FastifyInstance, receivers: Receivers, origins: readonly string[]): Promise<void> {
  await app.register(async (scope) => {
    await scope.register(websocket, {
      options: { maxPayload: MAX_MESSAGE_BYTES, handleProtocols: (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL },
      // Its own would cut the connection before the close code is out.
      errorHandler: () => {},
    });
    for (const target of LIVE_OPERATIONS) route(scope, target, receivers, origins);
  });
}
