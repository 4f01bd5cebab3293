import type { FastifyRequest } from 'fastify';

export type Stage = 'upload' | 'render' | 'send';

/** What is known of one request, for its log line and the metrics. */
export class Visit {
  readonly begunMs = performance.now();
  readonly stageMs: Partial<Record<Stage, number>> = {};
  /** As the client sent it. Intake replaces the header itself. */
  readonly contentType: string;
  /** The position of its key among those that are set, from 1. Never the key. */
  key: number | undefined;
  /** Of a live stream, whose response says nothing of how it ended. */
  status: number | undefined;
  code: string | undefined;
  warnings: string[] | undefined;
  sentBytes = 0;
  #stage: { readonly name: Stage; readonly begunMs: number } | undefined;

  constructor(contentType = '') {
    this.contentType = contentType;
  }

  /** Ends the stage that is running, and begins the next if there is one. */
  enter(name?: Stage): void {
    const now = performance.now();
    if (this.#stage) this.stageMs[this.#stage.name] = Math.round((now - this.#stage.begunMs) * 10) / 10;
    this.#stage = name && { name, begunMs: now };
  }
}

const visits = new WeakMap<FastifyRequest, Visit>();

export function visitOf(request: FastifyRequest): Visit {
  const visit = visits.get(request) ?? new Visit(request.headers['content-type']);
  visits.set(request, visit);
  return visit;
}
