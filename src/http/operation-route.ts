import { once } from 'node:events';
import { parse } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { type Context, inlineContext } from '../core/context.ts';
import type { Ticket } from '../jobs/admission.ts';
import { Attachments, NO_UPLOAD } from '../pipeline/attachments.ts';
import { type Operation, type Output, perform, readOutput, render } from '../pipeline/operation.ts';
import { contextFor, type Resources } from './context.ts';
import { signalOf } from './departure.ts';
import { ignoreContentType, readBody } from './intake/body.ts';
import { withCurlAdvice } from './intake/curl-advice.ts';
import { readQuery } from './intake/query.ts';
import { sortParts } from './intake/sort-parts.ts';
import { assertNotForm } from './intake/stray-form.ts';
import { UploadStore } from './intake/upload-store.ts';
import { respond } from './respond.ts';
import type { Settings } from './settings.ts';
import { visitOf } from './visit.ts';

/** From the first byte of the upload to an output that nothing can refuse any more. */
async function prepare(
  target: Operation,
  reply: FastifyReply,
  ticket: Ticket,
  context: Context,
  settings: Settings,
): Promise<Output> {
  const { request } = reply;
  const visit = visitOf(request);
  const query = readQuery(request.url, target.options);
  const store = new UploadStore(settings.SLOWCAST_MAX_UPLOAD_MB, ticket);
  visit.enter('upload');
  const parts = await readBody(reply, store, settings.SLOWCAST_STALL_SECONDS, context);
  // A pipelined request waits until the answers before it are out.
  if (!reply.raw.socket) await once(reply.raw, 'socket', { signal: context.signal });

  visit.enter('render');
  const body = parts.find(({ isBody }) => isBody)?.bytes;
  if (body) assertNotForm(target, body, visit.contentType, context.warnings);
  const sorted = await sortParts(target, parts, query, context);
  try {
    const output = await ticket.job(() => render(target, sorted, context));
    if (target.input?.transient) store.release();
    return {
      ...output,
      stem: output.stem || parse(sorted.input.fileName ?? '').name || target.path.slice(1).replaceAll('/', '-'),
    };
  } catch (error) {
    throw withCurlAdvice(error, body, visit.contentType);
  }
}

async function post(target: Operation, reply: FastifyReply, resources: Resources): Promise<void> {
  const { settings, admission, pool } = resources;
  const visit = visitOf(reply.request);
  const ticket = admission.admit();
  const context = contextFor(ticket, signalOf(reply.raw), resources);
  try {
    context.rendering = true;
    const output = await prepare(target, reply, ticket, context, settings);
    context.rendering = false;
    const warnings = context.warnings.list();
    if (warnings.length > 0) visit.warnings = warnings.map(({ code }) => code);
    visit.enter('send');
    await respond(reply, output, context, settings.SLOWCAST_STALL_SECONDS);
  } finally {
    ticket.end();
    pool.checkMemory();
  }
}

/** Lists cost nothing, so they are answered however full the service is. */
async function get(target: Operation, reply: FastifyReply): Promise<void> {
  const options = Object.fromEntries(readQuery(reply.request.url, target.options));
  const request = { input: NO_UPLOAD, parts: {}, attachments: new Attachments(), options };
  const output = await perform(target, request, inlineContext());
  await reply.type(output.contentType).send(await readOutput(output));
}

export function routeOperation(app: FastifyInstance, target: Operation, resources: Resources): void {
  if (target.input)
    app.post(target.path, { onRequest: ignoreContentType }, (_request, reply) => post(target, reply, resources));
  else app.get(target.path, (_request, reply) => get(target, reply));
}
