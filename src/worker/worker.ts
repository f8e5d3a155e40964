import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { StoragePool, type WorkerPool } from "../pool/in-place/storage-pool.js";
import { hasCode, messageOf } from "../model/errors.js";
import type { Logger } from "../shared/log.js";
import { RedisLink } from "../shared/redis/link.js";
import { persist, REDIS_TROUBLES } from "../shared/redis/persist.js";
import type { Settings } from "../shared/settings.js";
import { Storage } from "../shared/storage/storage.js";
import { repairQueue } from "../shared/store/delivery.js";
import { inspectQueue, probeWrite, requireSafeServer, uncheckedIn } from "../shared/store/inspect.js";
import { JobQueue } from "../shared/store/job-queue.js";
import { HEARTBEAT_MS } from "../shared/store/lua.js";
import { sendHeartbeat, signOff } from "../shared/store/workers.js";
import { repeat, scopeWithin, settlesWithin, unlessAborted, whenAborted } from "../shared/waiting.js";
import { sweepStorage } from "./sweep.js";
import { TaskProcessor } from "./task-processor.js";
import { Consumer } from "./consumer.js";
import { WorkerMetrics } from "./metrics.js";
import { WebhookCaller } from "./webhooks/caller.js";

/** A consumer that stays idle this long, while a chunk waits as long, has a connection that will not recover. */
const STUCK_MS = 15_000;

/** One worker process: a consumer, its threads, and the upkeep that every worker shares in. */
export class QueueWorker {
  readonly link: RedisLink;
  readonly metrics: WorkerMetrics;
  readonly #settings: Settings;
  readonly #log: Logger;
  readonly #jobs: JobQueue;
  readonly #pool: WorkerPool;
  readonly #storage: Storage;
  readonly #processor: TaskProcessor;
  readonly #caller: WebhookCaller;
  readonly #id = randomBytes(6).toString("hex");
  readonly #startedAt = new Date().toISOString();
  readonly #stopping = new AbortController();
  #consumer: Consumer | undefined;
  #stopUpkeep: (() => void) | undefined;
  #stopSweeping: (() => void) | undefined;
  #trouble: string | undefined = "The worker has not reached Redis yet";

  /** A simulation passes its own `pool` and `storage`. */
  constructor(
    settings: Settings,
    log: Logger,
    pool: WorkerPool = new StoragePool(settings),
    storage = new Storage(settings),
  ) {
    const link = (this.link = new RedisLink(settings));
    const metrics = (this.metrics = new WorkerMetrics(settings.threads, () => this.#busyThreads));
    const jobs = (this.#jobs = new JobQueue(link));
    this.#pool = pool;
    this.#storage = storage;
    this.#settings = settings;
    this.#log = log;
    this.#caller = new WebhookCaller({ link, metrics, log, settings, workerId: this.#id });
    this.#processor = new TaskProcessor({
      link,
      jobs,
      pool,
      storage,
      metrics,
      log,
      maxDeliveries: settings.maxDeliveries,
      onCallOwed: (batchId) => this.#caller.hasten(batchId),
    });
  }

  /** Why it cannot take work now, if it cannot. */
  get trouble(): string | undefined {
    if (this.#stopping.signal.aborted) return "The worker is shutting down";
    return this.link.outage ?? this.#consumer?.outage?.message ?? this.#trouble;
  }

  /** Resolves once it takes work, or is stopped. It throws for a Redis that is unsafe, or away for over `patienceMs`. */
  async start(patienceMs?: number): Promise<void> {
    const { signal } = this.#stopping;
    try {
      const server = await persist(() => requireSafeServer(this.link, this.#settings.allowEviction), {
        through: REDIS_TROUBLES,
        patienceMs,
        signal,
        onTrouble: (error) => this.#report(error),
      });
      signal.throwIfAborted();
      const unchecked = uncheckedIn(server);
      if (unchecked) this.#log.warn(unchecked);
      const consumer = (this.#consumer = this.#newConsumer());
      await unlessAborted(settlesWithin(this.#settings.redisTimeoutSeconds * 1000, consumer.connected()), signal);
      if (consumer.outage && patienceMs !== undefined) throw consumer.outage;
      await this.#upkeep(true).catch((error: unknown) => this.#report(error));
      signal.throwIfAborted();
      this.#stopUpkeep = repeat(
        HEARTBEAT_MS,
        () => this.#upkeep(false),
        (error) => this.#report(error),
      );
      this.#startSweeping();
      const { threads } = this.#settings;
      const facts = { workerId: this.#id, threads, redis: this.link.address.label, appendOnly: server.appendOnly };
      this.#log.info(facts, "Worker started");
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  /** Lets work go on for the shutdown time, or until `hurry` aborts, and hands the rest back. Takes at most 3 s more. */
  async stop(hurry?: AbortSignal): Promise<void> {
    this.#stopping.abort();
    this.#stopUpkeep?.();
    this.#stopSweeping?.();
    const grace = scopeWithin(hurry);
    const graceOver = settlesWithin(this.#settings.shutdownSeconds * 1000, whenAborted(grace.signal));
    await Promise.all([this.#consumer?.stop(graceOver), this.#caller.stop()]);
    grace.abort();
    if (this.#consumer) await settlesWithin(500, signOff(this.link, { id: this.#id }));
    this.link.close();
    this.#storage.close();
    await settlesWithin(500, this.#pool.close());
  }

  get #busyThreads(): number {
    return Math.min(this.#processor.solving, this.#settings.threads);
  }

  #newConsumer(): Consumer {
    const { link, metrics } = this;
    return new Consumer({
      link,
      metrics,
      workerId: this.#id,
      processor: this.#processor,
      log: this.#log,
      settings: this.#settings,
    });
  }

  /** Apart from the upkeep, since a slow storage must not hold up heartbeats. */
  #startSweeping(): void {
    const { home } = this.#storage;
    if (home === undefined) return;
    this.#stopSweeping = repeat(
      HEARTBEAT_MS,
      () => sweepStorage({ link: this.link, storage: this.#storage }, home),
      (error) =>
        hasCode(error, ...REDIS_TROUBLES, "client_closed") ||
        this.#log.warn(`Cannot sweep the storage. ${messageOf(error)}`),
    );
  }

  async #upkeep(urgent: boolean): Promise<void> {
    const { link } = this;
    const { threads } = this.#settings;
    const identity = { id: this.#id, host: hostname(), pid: process.pid, startedAt: this.#startedAt };
    // A worker that can take no work must not count among the live ones.
    const outage = this.#consumer?.outage;
    const busyThreads = this.#busyThreads;
    const reply =
      outage && busyThreads === 0 ? undefined : await sendHeartbeat(link, { ...identity, threads, busyThreads });
    await this.#jobs.add((await repairQueue(link, { urgent })).value);
    await probeWrite(link, {});
    if (this.#stopping.signal.aborted) return;
    await this.#consumer?.resume();
    await this.#replaceStuckConsumer();
    await this.#caller.upkeep(reply?.value.callOverdueMs);
    if (outage) throw outage;
    if (this.#trouble && !urgent) this.#log.info("Redis is usable again");
    this.#trouble = undefined;
  }

  async #replaceStuckConsumer(): Promise<void> {
    const isIdle = (): boolean => !this.#stopping.signal.aborted && (this.#consumer?.idleMs ?? 0) > STUCK_MS;
    if (!isIdle() || (await inspectQueue(this.link, {})).value.oldestWaitingSeconds * 1000 < STUCK_MS || !isIdle())
      return;
    this.#log.warn("Work is waiting, yet none arrives here. Connecting afresh.");
    this.#consumer?.discard();
    this.#consumer = this.#newConsumer();
  }

  #report(error: unknown): void {
    if (this.#stopping.signal.aborted) return;
    const message = messageOf(error);
    const code = hasCode(error, ...REDIS_TROUBLES, "unsupported_format") ? error.code : undefined;
    if (message !== this.#trouble) this.#log.warn({ code }, message);
    this.#trouble = message;
  }
}
