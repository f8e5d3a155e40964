import { hostname } from "node:os";
import type { WorkerPool } from "../../pool/in-place/storage-pool.js";
import type { Logger } from "../../shared/log.js";
import type { RedisLink } from "../../shared/redis/link.js";
import type { Storage } from "../../shared/storage/storage.js";
import { type Delivery, findUnwanted } from "../../shared/store/delivery.js";
import type { JobQueue } from "../../shared/store/job-queue.js";
import { listOf } from "../../shared/store/script.js";
import type { WorkerMetrics } from "../metrics.js";

export interface WorkerParts {
  link: RedisLink;
  jobs: JobQueue;
  pool: WorkerPool;
  storage: Storage;
  metrics: WorkerMetrics;
  log: Logger;
  maxDeliveries: number;
  /** Told when a commit has ended a batch that has a webhook. */
  onCallOwed(this: void, batchId: string): void;
}

/** One claimed delivery, and what it works with. */
export interface Task extends WorkerParts {
  delivery: Delivery;
  /** Names the task in the log. */
  where: object;
  /** Waits out Redis's troubles, until the task is handed back. */
  patiently<T>(this: void, operation: () => Promise<T>): Promise<T>;
  /** Runs work that holds a thread. Its signal aborts when the task is handed back or no longer wanted. */
  whileWanted<T>(this: void, work: (signal: AbortSignal) => Promise<T>): Promise<T>;
}

/** For a batch's status. Workers may differ in their settings and networks, so a trouble says whose it is. */
export const fromWorker = (workerId: string, message: string): string =>
  `Worker ${workerId} on ${hostname()}: ${message}`;

/** Ends a task that was cancelled, deleted or taken over. */
export const UNWANTED = new Error("The task is no longer wanted");

export async function isWanted({ link, delivery, patiently }: Task): Promise<boolean> {
  const { value: unwanted } = await patiently(() => findUnwanted(link, { deliveries: [delivery] }));
  return listOf(unwanted).length === 0;
}
