import { setMaxListeners } from "node:events";
import { DelayedError, type Job, WaitingError } from "bullmq";
import { type ErrorCode, hasCode, messageOf, type SlackqError } from "../model/errors.js";
import { requireKnownFormat } from "../shared/codec/format-version.js";
import type { Logger } from "../shared/log.js";
import type { RedisLink } from "../shared/redis/link.js";
import type { Settings } from "../shared/settings.js";
import { type Delivery, releaseTask } from "../shared/store/delivery.js";
import type { TaskJob } from "../shared/store/job-queue.js";
import { QUEUE_NAME } from "../shared/store/keys.js";
import { type Scope, scopeWithin, settlesWithin } from "../shared/waiting.js";
import { Listener } from "./listener.js";
import type { TaskProcessor } from "./task-processor.js";
import type { WorkerMetrics } from "./metrics.js";
import { fromWorker } from "./tasks/task.js";

/** How long a chunk in a newer format is set aside, for an upgraded worker to take. */
const NEWER_FORMAT_DELAY_MS = 5000;

const STORAGE_TROUBLES: ErrorCode[] = [
  "storage_unreachable",
  "storage_full",
  "storage_refused",
  "location_not_allowed",
];
/** A trouble that lasts meets every task, again and again. */
const TROUBLE_LOG_MS = 5000;
/** With Redis down, handing back cannot succeed; the chunks then return when their locks run out. */
const HAND_BACK_MS = 2000;

/**
 * While chunks take less than this, a worker takes more of them than it has threads, so that no thread waits for Redis.
 * That made one thread a third faster on small instances. Longer chunks are left for workers that can start them at once.
 * So are tasks in storage, of which hardly more are queued than there are threads: one taken ahead leaves a thread idle.
 */
const SHORT_CHUNK_MS = 100;
/** A chunk that was taken ahead goes back if no thread comes free for this long. */
const AHEAD_PATIENCE_MS = 1000;

export interface ConsumerParts {
  link: RedisLink;
  workerId: string;
  processor: TaskProcessor;
  metrics: WorkerMetrics;
  log: Logger;
  settings: Pick<Settings, "threads" | "lockSeconds">;
}

/** Takes the jobs of batches from BullMQ. */
export class Consumer {
  readonly #parts: ConsumerParts;
  readonly #worker: Listener<TaskJob>;
  readonly #handingBack = new AbortController();
  readonly #underWay = new Set<Promise<void>>();
  #lastBusyAt = performance.now();
  #quietUntil = 0;

  constructor(parts: ConsumerParts) {
    const { link, settings, metrics, log } = parts;
    const { threads, lockSeconds } = settings;
    this.#parts = parts;
    setMaxListeners(0, this.#handingBack.signal);
    this.#worker = new Listener({ link, log, queue: QUEUE_NAME, concurrency: threads, lockSeconds }, (job, token) =>
      this.#track(this.#handle(job, token!)),
    );
    this.#worker.on("stalled", () => metrics.stalled());
  }

  get outage(): Error | undefined {
    return this.#worker.outage;
  }

  async connected(): Promise<void> {
    await this.#worker.waitUntilReady();
  }

  /** How long it has had no chunk. */
  get idleMs(): number {
    return this.#underWay.size > 0 ? 0 : performance.now() - this.#lastBusyAt;
  }

  async resume(): Promise<void> {
    if (this.#worker.isPaused()) await this.#worker.resume();
  }

  /** Takes no more work, and hands back what is not finished once `grace` settles. Ends whether Redis answers or not. */
  async stop(grace: Promise<unknown>): Promise<void> {
    const closed = this.#worker.close().catch(() => {});
    await Promise.race([Promise.allSettled(this.#underWay), grace]);
    this.#handingBack.abort();
    await settlesWithin(HAND_BACK_MS, closed);
    this.#worker.drop();
  }

  /** Drops its connections at once. Only for a consumer without work. */
  discard(): void {
    this.#handingBack.abort();
    this.#worker.drop();
  }

  async #track(work: Promise<void>): Promise<void> {
    this.#underWay.add(work);
    try {
      await work;
    } finally {
      this.#underWay.delete(work);
      this.#lastBusyAt = performance.now();
    }
  }

  /** Aborts the scope of a chunk that was taken ahead, once it is stuck behind long solves. */
  #watchWait(scope: Scope): NodeJS.Timeout | undefined {
    const { threads } = this.#parts.settings;
    if (this.#underWay.size < threads) return undefined;
    return setInterval(() => {
      if (this.#underWay.size > threads && performance.now() - this.#lastBusyAt > AHEAD_PATIENCE_MS) scope.abort();
    }, AHEAD_PATIENCE_MS / 2);
  }

  /**
   * The task waits for its storage, or for a worker that can reach it. Its job ends, and the repair makes a new one
   * within seconds. A delayed job would go by this worker's clock, and always come back here if that runs ahead.
   */
  async #setAside(delivery: Delivery, { code, message }: SlackqError): Promise<void> {
    const { link, log, workerId } = this.#parts;
    if (performance.now() >= this.#quietUntil) {
      log.error({ batchId: delivery.batchId, chunk: delivery.first, code }, message);
      this.#quietUntil = performance.now() + TROUBLE_LOG_MS;
    }
    const mayPass = code === "storage_unreachable" || code === "storage_full";
    const trouble = { code, message: fromWorker(workerId, message) };
    await releaseTask(link, { ...delivery, trouble, refusedBy: mayPass ? undefined : workerId });
  }

  async #handle(job: Job<TaskJob, void>, token: string): Promise<void> {
    const { link, processor, log, settings } = this.#parts;
    const { format, batchId, uid, first } = job.data;
    const delivery = { batchId, uid, first, jobId: job.id!, token };
    const scope = scopeWithin(this.#handingBack.signal);
    const watch = this.#watchWait(scope);
    const startedAt = performance.now();
    let takesAhead = false;
    try {
      requireKnownFormat(format);
      const wasInRedis = await processor.process(delivery, scope.signal);
      takesAhead = wasInRedis && performance.now() - startedAt < SHORT_CHUNK_MS;
    } catch (error) {
      if (scope.signal.aborted) {
        await releaseTask(link, delivery);
        await job.moveToWait(token);
        log.info({ batchId, chunk: first }, "Handed a chunk back");
        throw new WaitingError();
      }
      if (hasCode(error, ...STORAGE_TROUBLES)) return await this.#setAside(delivery, error);
      log.error({ batchId, chunk: first }, messageOf(error));
      if (!hasCode(error, "unsupported_format")) throw error;
      await job.moveToDelayed(Date.now() + NEWER_FORMAT_DELAY_MS, token);
      throw new DelayedError();
    } finally {
      this.#worker.concurrency = takesAhead ? Math.ceil(1.5 * settings.threads) : settings.threads;
      clearInterval(watch);
      scope.release();
    }
  }
}
