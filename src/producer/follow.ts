import { batchIdSchema, type BatchStatus, hasEnded } from "../model/batch.js";
import { persist } from "../shared/redis/persist.js";
import type { Result } from "../model/result.js";
import { readBatch, readBlocks } from "../shared/store/batches.js";
import { statusOf } from "../shared/store/records.js";
import { listOf } from "../shared/store/script.js";
import { type ResultBlock, unpackResults } from "../shared/codec/unpack-results.js";
import { type Scope, scopeWithin } from "../shared/waiting.js";
import { cancelledBlock } from "./cancelled-block.js";
import { checked } from "./checked.js";
import type { Producer } from "./producer.js";
import type { Watch } from "./progress-events.js";

export interface FollowOptions {
  signal?: AbortSignal;
  /** How long to wait out an outage that begins after the first answer. For ever, if left out. */
  patienceMs?: number;
  onNotice?: (message: string) => void;
}

export interface ReadOptions extends FollowOptions {
  /** The index of the first result that is wanted. The first block may start before it. */
  offset?: number;
  /** Wait for the results to come. Otherwise stop before the first that is missing. */
  follow: boolean;
  /** Told the batch's status before the first block, and with each later read. */
  onStatus?: (status: BatchStatus) => void;
}

/** Keeps a reader on one batch, through outages. */
class Follower {
  readonly #options: FollowOptions;
  readonly #scope: Scope;
  readonly #watch: Watch;
  readonly batch: { batchId: string; uid?: string };

  constructor(producer: Producer, id: string, options: FollowOptions) {
    this.batch = { batchId: checked(batchIdSchema, id) };
    this.#options = options;
    this.#scope = scopeWithin(producer.closing, options.signal);
    this.#watch = producer.progress.watch(id);
  }

  /** Until the batch has been seen once, an outage more likely means a wrong address, and fails at once. */
  read<T>(operation: () => Promise<T>): Promise<T> {
    return persist(operation, {
      patienceMs: this.batch.uid === undefined ? 0 : this.#options.patienceMs,
      signal: this.#scope.signal,
      onTrouble: (error) => this.#options.onNotice?.(`${error.message}. Waiting for it to come back.`),
    });
  }

  changed(): Promise<void> {
    return this.#watch.changed(this.#scope.signal);
  }

  close(): void {
    this.#watch.close();
    this.#scope.release();
  }
}

/** The batch's status now, and again whenever it may have changed, up to and including its end. */
export async function* followStatus(
  producer: Producer,
  id: string,
  options: FollowOptions,
): AsyncGenerator<BatchStatus, void> {
  const follower = new Follower(producer, id, options);
  try {
    for (;;) {
      const { value: record } = await follower.read(() => readBatch(producer.link, follower.batch));
      follower.batch.uid = record.uid;
      const status = statusOf(id, record);
      yield status;
      if (hasEnded(status)) return;
      await follower.changed();
    }
  } finally {
    follower.close();
  }
}

/** A batch's results in input order, a chunk at a time. */
export async function* followBlocks(
  producer: Producer,
  id: string,
  options: ReadOptions,
): AsyncGenerator<ResultBlock, void> {
  const follower = new Follower(producer, id, options);
  let from = options.offset ?? 0;
  let inputMissingAt: number | undefined;
  try {
    for (;;) {
      const { value, blobs } = await follower.read(() => readBlocks(producer.link, { ...follower.batch, from }));
      const batch = { batchId: id, uid: (follower.batch.uid = value.record.uid) };
      const status = statusOf(id, value.record);
      options.onStatus?.(status);

      for (const [at, { chunk, cancelled }] of listOf(value.blocks).entries()) {
        const lost = inputMissingAt === chunk.first;
        const packed = cancelled
          ? await follower.read(() => cancelledBlock(producer.link, batch, chunk, blobs[at], lost))
          : blobs[at];
        if (!packed) {
          // The batch was retried or deleted meanwhile, or Redis evicted the input. The next read tells which.
          inputMissingAt = chunk.first;
          break;
        }
        yield { first: chunk.first, packed };
        from = chunk.first + chunk.count;
      }

      if (hasEnded(status) && from >= status.total) return;
      if (blobs.length > 0) continue;
      if (!options.follow) return;
      await follower.changed();
    }
  } finally {
    follower.close();
  }
}

/** The results of blocks from index `offset` on, one by one. */
export async function* resultsOf(blocks: AsyncIterable<ResultBlock>, offset: number): AsyncGenerator<Result, void> {
  for await (const block of blocks) {
    for (const result of unpackResults(block)) if (result.index >= offset) yield result;
  }
}
