import { Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Tally } from "../pool/solved-chunk.js";
import type { ChunkClaim } from "../shared/store/delivery.js";
import { SolveTimes } from "./solve-times.js";

/** A worker never commits a cancelled result: those are what a cancel leaves without one. */
const COMMITTED_STATUSES = ["solved", "infeasible", "invalid", "failed"] as const;

/** Of one attempt: "postponed" if another will follow, and "failed" if it was the last. */
const CALL_OUTCOMES = ["delivered", "postponed", "failed"] as const;

const WAIT_BUCKETS_SECONDS = [0.005, 0.025, 0.1, 0.5, 1, 5, 15, 60, 300, 900, 3600, 14_400];

/** What one worker has done. Every series exists from the start, at 0, so that its first increase counts. */
export class WorkerMetrics {
  readonly registry = new Registry();
  readonly #instances: Counter<"status">;
  readonly #solveTime: SolveTimes;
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
    this.#solveTime = new SolveTimes(this.registry);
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
