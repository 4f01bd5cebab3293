import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Admission } from '../jobs/admission.ts';
import type { Pool } from '../jobs/pool.ts';
import type { Receivers } from './live/receivers.ts';
import type { Visit } from './visit.ts';

/** From a title card to a listener who takes seven minutes. */
const BUCKET_SECONDS = [0.005, 0.02, 0.1, 0.5, 2, 10, 60, 420];

/** Every label comes from a fixed set: routes as they are declared, statuses and stages. */
export class Metrics {
  readonly registry = new Registry();
  readonly #requests: Counter;
  readonly #bytes: Counter;
  readonly #seconds: Histogram;
  readonly #stageSeconds: Histogram;

  constructor(admission: Admission, pool: Pool, receivers: Receivers) {
    const about = (name: string, help: string, ...labelNames: string[]) => ({
      name: `slowcast_${name}`,
      help,
      labelNames,
      registers: [this.registry],
    });
    this.#requests = new Counter(
      about('requests_total', 'Requests ended. 499 means that the response was not finished.', 'route', 'status'),
    );
    this.#bytes = new Counter(about('sent_bytes_total', 'Bytes of media sent.', 'route'));
    this.#seconds = new Histogram({
      ...about('request_seconds', 'Time from arrival to the last byte.', 'route'),
      buckets: BUCKET_SECONDS,
    });
    this.#stageSeconds = new Histogram({
      ...about('stage_seconds', 'Time in each stage.', 'route', 'stage'),
      buckets: BUCKET_SECONDS,
    });

    const gauges: [name: string, help: string, read: () => number][] = [
      ['streams', 'Requests open.', () => admission.used.streams],
      ['streams_limit', 'SLOWCAST_MAX_STREAMS.', () => admission.bounds.maxStreams],
      ['receivers', 'Live streams open.', () => receivers.count],
      ['receivers_limit', 'SLOWCAST_MAX_RECEIVERS.', () => receivers.most],
      ['jobs', 'Requests being rendered or waiting for it.', () => admission.used.jobs],
      ['held_bytes', 'Memory counted against SLOWCAST_MAX_MEMORY_MB.', () => admission.used.bytes],
      ['queue', 'Tasks waiting for a worker.', () => pool.waiting],
      ['workers', 'Worker threads.', () => pool.threads.length],
      ['workers_busy', 'Tasks and programs that are running.', () => pool.running],
    ];
    for (const [name, help, read] of gauges) {
      const gauge: Gauge = new Gauge({ ...about(name, help), collect: () => gauge.set(read()) });
    }
    const retries: Counter = new Counter({
      ...about('task_retries_total', 'Tasks run again because their worker died.'),
      collect: () => {
        retries.reset();
        retries.inc(pool.retries);
      },
    });
    const events = new Counter(about('live_events_total', 'Events sent on live streams.', 'route', 'event'));
    receivers.onEvent = (route, event) => events.inc({ route, event });
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
  }

  record(route: string, status: number, ms: number, visit: Visit): void {
    this.#requests.inc({ route, status });
    this.#bytes.inc({ route }, visit.sentBytes);
    this.#seconds.observe({ route }, ms / 1000);
    for (const [stage, stageMs] of Object.entries(visit.stageMs))
      this.#stageSeconds.observe({ route, stage }, stageMs / 1000);
  }
}
