import { Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Tally } from "../pool/solved-chunk.js";
import type { ChunkClaim } from "../shared/store/delivery.js";

/** A worker never commits a cancelled result: those are what a cancel leaves without one. */
const COMMITTED_STATUSES = ["solved", "infeasible", "invalid", "failed"] as const;

/** Of one attempt: "postponed" if another will follow, and "failed" if it was the last. */
const CALL_OUTCOMES = ["delivered", "postponed", "failed"] as const;

/** By both agents' jobs together. */
const SIZE_CLASSES = [
  { size: "1-50", mostJobs: 50 },
  { size: "51-500", mostJobs: 500 },
  { size: "501-5000", mostJobs: 5000 },
  { size: "5001+", mostJobs: Infinity },
];

const SOLVE_BUCKETS_SECONDS = [1e-5, 3e-5, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 600];
const WAIT_BUCKETS_SECONDS = [0.005, 0.025, 0.1, 0.5, 1, 5, 15, 60, 300, 900, 3600, 14_400];

/** What one worker has done. Every series exists from the start, at 0, so that its first increase counts. */
export class WorkerMetrics {
  readonly registry = new Registry();
  readonly #instances: Counter<"status">;
  readonly #solveTime: Histogram<"size">;
  readonly #queueWait: Histogram;
  readonly #retries: Counter<"reason">;
  readonly #stalls: Counter;
  readonly #discarded: Counter;
  readonly #busyTime: Counter;
  readonly #calls: Counter<"outcome">;

  constructor(threads: number, busyThreads: () => number) {
    const registers = [this.registry];
    this.#instances = new Counter({
      name: "slackq_instances_total",
      help: "Results that this worker committed.",
      labelNames: ["status"],
      registers,
    });
    this.#solveTime = new Histogram({
      name: "slackq_solve_duration_seconds",
      help: "Time to parse, validate and solve one instance, by both agents' jobs together.",
      labelNames: ["size"],
      buckets: SOLVE_BUCKETS_SECONDS,
      registers,
    });
    this.#queueWait = new Histogram({
      name: "slackq_queue_wait_seconds",
      help: "Time from a chunk's arrival in Redis until this worker took it.",
      buckets: WAIT_BUCKETS_SECONDS,
      registers,
    });
    this.#retries = new Counter({
      name: "slackq_chunk_retries_total",
      help: "Chunks that this worker ran again: lost by a worker, or holding failed instances that a user retried.",
      labelNames: ["reason"],
      registers,
    });
    this.#stalls = new Counter({
      name: "slackq_chunk_stalls_total",
      help: "Chunks whose lock this worker found run out, and put back in the queue.",
      registers,
    });
    this.#discarded = new Counter({
      name: "slackq_chunks_discarded_total",
      help: "Chunks that this worker solved in vain: cancelled, deleted or committed elsewhere meanwhile.",
      registers,
    });
    this.#busyTime = new Counter({
      name: "slackq_worker_busy_seconds_total",
      help: "Thread time that this worker spent on the chunks that it committed.",
      registers,
    });
    this.#calls = new Counter({
      name: "slackq_webhook_calls_total",
      help: "This worker's attempts to call a webhook: delivered, postponed for another attempt, or failed for good.",
      labelNames: ["outcome"],
      registers,
    });
    new Gauge({ name: "slackq_worker_threads", help: "Solver threads of this worker.", registers }).set(threads);
    const busy: Gauge = new Gauge({
      name: "slackq_worker_busy_threads",
      help: "Solver threads of this worker that hold a chunk.",
      registers,
      collect: () => busy.set(busyThreads()),
    });

    for (const status of COMMITTED_STATUSES) this.#instances.inc({ status }, 0);
    for (const reason of ["lost", "requested"]) this.#retries.inc({ reason }, 0);
    for (const outcome of CALL_OUTCOMES) this.#calls.inc({ outcome }, 0);
    for (const { size } of SIZE_CLASSES) this.#solveTime.zero({ size });
  }

  claimed({ waitedMs, deliveries, round }: ChunkClaim): void {
    this.#queueWait.observe(Math.max(0, waitedMs) / 1000);
    if (deliveries > 1) this.#retries.inc({ reason: "lost" });
    else if (round > 0) this.#retries.inc({ reason: "requested" });
  }

  committed({ counts, timings, solveMs }: Tally): void {
    for (const status of COMMITTED_STATUSES) this.#instances.inc({ status }, counts[status]);
    this.#busyTime.inc(solveMs / 1000);
    for (let at = 0; at < timings.length; at += 2) {
      const { size } = SIZE_CLASSES.find(({ mostJobs }) => timings[at] <= mostJobs)!;
      this.#solveTime.observe({ size }, timings[at + 1] / 1000);
    }
  }

  called(outcome: (typeof CALL_OUTCOMES)[number]): void {
    this.#calls.inc({ outcome });
  }

  discarded(): void {
    this.#discarded.inc();
  }

  stalled(): void {
    this.#stalls.inc();
  }
}
