import { Counter, Gauge, Histogram, type Metric, Registry } from "prom-client";
import type { Tally } from "../pool/solved-chunk.js";
import type { ChunkClaim } from "../shared/store/delivery.js";

const NAME = "slackq_solve_duration_seconds";
const HELP = "Time to parse, validate and solve one instance, by the number of all its jobs.";

/** By an instance's jobs, of one agent or of both together. */
const SIZE_CLASSES = [
  { size: "1-50", mostJobs: 50 },
  { size: "51-500", mostJobs: 500 },
  { size: "501-5000", mostJobs: 5000 },
  { size: "5001+", mostJobs: Infinity },
];

const BUCKETS_SECONDS = [1e-5, 3e-5, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 600, Infinity];

/**
 * A histogram that takes a chunk's times at once. prom-client's takes nearly a microsecond for each, so a worker's
 * event loop could keep up with only some fifteen threads.
 */
export class SolveTimes {
  readonly #series = SIZE_CLASSES.map(({ size }) => ({
    size,
    sum: 0,
    counts: new Float64Array(BUCKETS_SECONDS.length),
  }));

  constructor(registry: Registry) {
    const about = { name: NAME, help: HELP, type: "histogram", aggregator: "sum" };
    const metric = { ...about, get: async () => ({ ...about, values: this.#values() }) };
    registry.registerMetric(metric as unknown as Metric);
  }

  /** Takes a `Tally`'s timings. */
  observe(timings: Float32Array): void {
    for (let at = 0; at < timings.length; at += 2) {
      const seconds = timings[at + 1] / 1000;
      let [sizeClass, bucket] = [0, 0];
      while (timings[at] > SIZE_CLASSES[sizeClass].mostJobs) sizeClass++;
      while (seconds > BUCKETS_SECONDS[bucket]) bucket++;
      this.#series[sizeClass].counts[bucket]++;
      this.#series[sizeClass].sum += seconds;
    }
  }

  #values(): object[] {
    return this.#series.flatMap(({ size, sum, counts }) => {
      let count = 0;
      const buckets = BUCKETS_SECONDS.map((most, at) => ({
        metricName: `${NAME}_bucket`,
        labels: { le: most === Infinity ? "+Inf" : most, size },
        value: (count += counts[at]),
      }));
      return [
        ...buckets,
        { metricName: `${NAME}_sum`, labels: { size }, value: sum },
        { metricName: `${NAME}_count`, labels: { size }, value: count },
      ];
    });
  }
}

/** A worker never commits a cancelled result: those are what a cancel leaves without one. */
const COMMITTED_STATUSES = ["solved", "infeasible", "invalid", "failed"] as const;

const WAIT_BUCKETS_SECONDS = [0.005, 0.025, 0.1, 0.5, 1, 5, 15, 60, 300, 900, 3600, 14_400];

/** What one worker has done. Every series exists from the start, at 0, so that its first increase counts. */
export class WorkerMetrics {
  readonly registry = new Registry();
  readonly #instances = this.#counter("slackq_instances_total", "Results that this worker committed.", {
    status: COMMITTED_STATUSES,
  });
  readonly #solveTime = new SolveTimes(this.registry);
  readonly #queueWait = new Histogram({
    name: "slackq_queue_wait_seconds",
    help: "Time from a chunk's arrival in Redis until this worker took it.",
    buckets: WAIT_BUCKETS_SECONDS,
    registers: [this.registry],
  });
  readonly #retries = this.#counter(
    "slackq_chunk_retries_total",
    "Chunks that this worker ran again: lost by a worker, or holding failed instances that a user retried.",
    { reason: ["lost", "requested"] },
  );
  readonly stalls = this.#counter(
    "slackq_chunk_stalls_total",
    "Chunks whose lock this worker found run out, and put back in the queue.",
  );
  readonly discards = this.#counter(
    "slackq_chunks_discarded_total",
    "Chunks that this worker solved in vain: cancelled, deleted or committed elsewhere meanwhile.",
  );
  readonly #busyTime = this.#counter(
    "slackq_worker_busy_seconds_total",
    "Thread time that this worker spent on the chunks that it committed.",
  );
  readonly calls = this.#counter(
    "slackq_webhook_calls_total",
    "This worker's attempts to call a webhook: delivered, postponed for another attempt, or failed for good.",
    { outcome: ["delivered", "postponed", "failed"] },
  );

  constructor(threads: number, busyThreads: () => number) {
    const registers = [this.registry];
    new Gauge({ name: "slackq_worker_threads", help: "Solver threads of this worker.", registers }).set(threads);
    const busy: Gauge = new Gauge({
      name: "slackq_worker_busy_threads",
      help: "Solver threads of this worker that hold a chunk.",
      registers,
      collect: () => busy.set(busyThreads()),
    });
  }

  claimed({ waitedMs, deliveries, round }: ChunkClaim): void {
    this.#queueWait.observe(Math.max(0, waitedMs) / 1000);
    if (deliveries > 1) this.#retries.inc({ reason: "lost" });
    else if (round > 0) this.#retries.inc({ reason: "requested" });
  }

  committed({ counts, timings, solveMs }: Tally): void {
    for (const status of COMMITTED_STATUSES) this.#instances.inc({ status }, counts[status]);
    this.#busyTime.inc(solveMs / 1000);
    this.#solveTime.observe(timings);
  }

  /** Takes at most one label, with all of its values. */
  #counter(name: string, help: string, label: Record<string, readonly string[]> = {}): Counter {
    const counter = new Counter({ name, help, labelNames: Object.keys(label), registers: [this.registry] });
    for (const [key, values] of Object.entries(label)) for (const value of values) counter.inc({ [key]: value }, 0);
    return counter;
  }
}
