import { once } from 'node:events';
import type { FastifyRequest } from 'fastify';
import { Problem } from '../../core/problem.ts';
import type { Ticket } from '../../jobs/admission.ts';
import { ResidentThread } from '../../jobs/resident-thread.ts';
import { eventText, type LiveEvent, type WarningEvent } from '../../pipeline/live/events.ts';
import type { LiveOperation } from '../../pipeline/live/operation.ts';
import { receive } from '../../pipeline/live/receive.ts';
import { checkOptions } from '../../pipeline/schema/check.ts';
import { contextFor, type Resources } from '../context.ts';
import { readQuery } from '../intake/query.ts';
import { toProblem } from '../problems.ts';
import { visitOf } from '../visit.ts';
import { LINGER_MS, type Transport } from './transport.ts';

const UNREAD_MS = 300_000;
const WATCH_MS = 1000;

/** The live streams that are open. */
export class Receivers {
  readonly decoders: ResidentThread;
  readonly most: number;
  /** For the metrics. */
  onEvent: (route: string, event: string) => void = () => {};
  readonly #resources: Resources;
  readonly #open = new Set<Transport>();

  constructor(resources: Resources, onError: (error: Error) => void) {
    this.#resources = resources;
    this.most = resources.settings.SLOWCAST_MAX_RECEIVERS;
    this.decoders = new ResidentThread(resources.settings.SLOWCAST_MAX_JOB_SECONDS, onError);
  }

  get count(): number {
    return this.#open.size;
  }

  /** Each stream gets what was in hand, then `end`. */
  stopAll(): void {
    for (const transport of this.#open) transport.stop();
  }

  /** Serves one client from its options to its close. It never throws. */
  async serve(target: LiveOperation, request: FastifyRequest, transport: Transport): Promise<void> {
    const { left } = transport;
    let ticket: Ticket | undefined;
    let problem: Problem | undefined;
    try {
      const options = checkOptions(target.options, Object.fromEntries(readQuery(request.url, target.options)));
      ticket = this.#admit(transport);
      const context = contextFor(ticket, left, this.#resources);
      const open = this.decoders.open.bind(this.decoders);
      transport.start();
      await this.#relay(receive(target, { options, inbox: transport.inbox, context, open }), request, transport);
      problem = transport.fault;
    } catch (error) {
      problem = toProblem(error);
      if (problem.status === 500 && !left.aborted) request.log.error({ err: error }, 'request failed');
    }
    this.#open.delete(transport);
    transport.stop();
    if (!left.aborted) {
      visitOf(request).code = problem?.code;
      transport.finish(problem);
    }
    // The service closes when the last ticket ends, and the last events must be out by then.
    if (ticket && !left.aborted) await once(left, 'abort', { signal: AbortSignal.timeout(LINGER_MS) }).catch(() => {});
    ticket?.end();
  }

  #admit(transport: Transport): Ticket {
    const { admission } = this.#resources;
    const { most } = this;
    admission.assertOpen();
    if (this.count >= most) {
      const remedy = 'Try again when one has ended, or raise SLOWCAST_MAX_RECEIVERS.';
      throw new Problem(429, 'too-many-receivers', `The limit is ${most} live streams, and all are open. ${remedy}`);
    }
    const ticket = admission.admit();
    this.#open.add(transport);
    transport.left.addEventListener('abort', () => transport.stop());
    return ticket;
  }

  /** Sends each event when the one before has left. A client that reads none is cut off, sooner at shutdown. */
  async #relay(events: AsyncIterable<LiveEvent>, request: FastifyRequest, transport: Transport): Promise<void> {
    const visit = visitOf(request);
    const { left } = transport;
    let sending: { readonly sinceMs: number; readonly done: () => void } | undefined;
    const watch = setInterval(() => {
      const mostMs = this.#resources.admission.draining ? LINGER_MS : UNREAD_MS;
      if (!sending || performance.now() - sending.sinceMs < mostMs) return;
      visit.code = 'events-unread';
      transport.drop();
    }, WATCH_MS);
    left.addEventListener('abort', () => sending?.done());
    try {
      for await (const event of events) {
        left.throwIfAborted();
        const text = eventText(event);
        await new Promise<void>((done) => {
          sending = { sinceMs: performance.now(), done };
          transport.send(text, () => done());
        });
        sending = undefined;
        visit.sentBytes += Buffer.byteLength(text);
        if (event.event === 'warning') visit.warnings = [...new Set(visit.warnings).add((event as WarningEvent).code)];
        this.onEvent(request.routeOptions.url ?? '', event.event);
      }
    } finally {
      clearInterval(watch);
    }
  }
}
