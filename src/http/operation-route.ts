import { setMaxListeners } from 'node:events';
import { parse } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { type Context, inlineContext } from '../core/context.ts';
import { runOnce } from '../core/program.ts';
import { Warnings } from '../core/warnings.ts';
import type { Admission, Ticket } from '../jobs/admission.ts';
import type { Pool } from '../jobs/pool.ts';
import { Attachments, NO_UPLOAD } from '../pipeline/attachments.ts';
import { type Operation, type Output, perform, readOutput } from '../pipeline/operation.ts';
import { ignoreContentType, readBody } from './intake/body.ts';
import { withCurlAdvice } from './intake/curl-advice.ts';
import { readQuery } from './intake/query.ts';
import { sortParts } from './intake/sort-parts.ts';
import { UploadStore } from './intake/upload-store.ts';
import { respond } from './respond.ts';
import type { Settings } from './settings.ts';
import { visitOf } from './visit.ts';

export interface Resources {
  readonly settings: Settings;
  readonly admission: Admission;
  readonly pool: Pool;
}

function contextFor(reply: FastifyReply, ticket: Ticket, { settings, pool }: Resources): Context {
  const left = new AbortController();
  // A scene may have any number of pictures waiting their turn.
  setMaxListeners(0, left.signal);
  reply.raw.once('close', () => left.abort());
  const context: Context = {
    limits: {
      maxPixels: settings.SLOWCAST_MAX_PIXELS,
      maxSeconds: settings.SLOWCAST_MAX_SECONDS,
      maxSteps: settings.SLOWCAST_MAX_STEPS,
    },
    warnings: new Warnings(),
    signal: left.signal,
    run: (task, input) => pool.run(task, input, context),
    runProgram: (program) => runOnce(program, left.signal),
    hold: (bytes, what) => ticket.hold(bytes, what),
  };
  return context;
}

/** From the first byte of the upload to an output that nothing can refuse any more. */
async function render(
  target: Operation,
  reply: FastifyReply,
  ticket: Ticket,
  context: Context,
  settings: Settings,
): Promise<Output> {
  const { request } = reply;
  const visit = visitOf(request);
  const query = readQuery(request.url, target.options);
  const store = new UploadStore(settings.SLOWCAST_MAX_UPLOAD_MB, context);
  visit.enter('upload');
  const parts = await readBody(reply, store, settings.SLOWCAST_STALL_SECONDS);

  visit.enter('render');
  const sorted = sortParts(target, parts, query, context.warnings);
  try {
    const output = await ticket.job(() => perform(target, sorted, context));
    if (target.input?.transient) store.release();
    return {
      ...output,
      stem: output.stem || parse(sorted.input.fileName ?? '').name || target.path.slice(1).replaceAll('/', '-'),
    };
  } catch (error) {
    throw withCurlAdvice(error, request.isMultipart() ? undefined : parts[0].bytes, visit.contentType);
  }
}

async function post(target: Operation, reply: FastifyReply, resources: Resources): Promise<void> {
  const { settings, admission, pool } = resources;
  const visit = visitOf(reply.request);
  const ticket = admission.admit();
  const context = contextFor(reply, ticket, resources);
  try {
    const output = await render(target, reply, ticket, context, settings);
    const warnings = context.warnings.list();
    if (warnings.length > 0) visit.warnings = warnings.map(({ code }) => code);
    // A listener's request ends minutes from now, and what rendering left behind should not wait for that.
    pool.collector.check(0);
    visit.enter('send');
    await respond(reply, output, context, settings.SLOWCAST_STALL_SECONDS);
  } finally {
    ticket.end();
    pool.collector.check(ticket.peakBytes);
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
