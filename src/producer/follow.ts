import { batchIdSchema, type BatchStatus, hasEnded } from "../model/batch.js";
import { type ErrorCode, hasCode, SlackqError } from "../model/errors.js";
import type { CountedBlock } from "../shared/codec/results-object.js";
import { persist, waitingFor } from "../shared/redis/persist.js";
import type { Result } from "../model/result.js";
import { BatchFolder, placeOf } from "../shared/store/batch-folder.js";
import { readBatch } from "../shared/store/batches.js";
import { type FinishedChunk, readFinished } from "../shared/store/chunk-bytes.js";
import { type BatchRecord, statusOf } from "../shared/store/records.js";
import { type ResultBlock, unpackResults } from "../shared/codec/unpack-results.js";
import { pause, type Scope, scopeWithin } from "../shared/waiting.js";
import { checked } from "./checked.js";
import { blockInRedis, blocksInStorage } from "./chunk-results.js";
import type { Producer } from "./producer.js";
import type { Watch } from "./progress-events.js";

const STORAGE_RETRY_MS = 500;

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
  readonly #producer: Producer;
  readonly #options: FollowOptions;
  readonly #scope: Scope;
  readonly #watch: Watch;
  readonly batch: { batchId: string; uid?: string };
  #toldTrouble: string | undefined;
  #stuck: { index: number; since: number } | undefined;

  constructor(producer: Producer, id: string, options: FollowOptions) {
    this.batch = { batchId: checked(batchIdSchema, id) };
    this.#producer = producer;
    this.#options = options;
    this.#scope = scopeWithin(producer.closing, options.signal);
    this.#watch = producer.progress.watch(id);
  }

  /** Until the batch has been seen once, an outage more likely means a wrong address, and fails at once. */
  read<T>(operation: () => Promise<T>): Promise<T> {
    return persist(operation, {
      patienceMs: this.batch.uid === undefined ? 0 : this.#options.patienceMs,
      signal: this.#scope.signal,
      onTrouble: (error) => this.#options.onNotice?.(waitingFor(error)),
    });
  }

  saw(record: BatchRecord): BatchStatus {
    const status = statusOf(this.batch.batchId, record);
    const { trouble } = status;
    this.batch.uid = record.uid;
    if (trouble && trouble.code !== this.#toldTrouble)
      this.#options.onNotice?.(`The batch is waiting. ${trouble.message}`);
    this.#toldTrouble = trouble?.code ?? this.#toldTrouble;
    return status;
  }

  /** Resolves when a failed read of storage, at the result `index`, is worth trying again. */
  async waitOut(error: SlackqError, index: number, waits: boolean): Promise<void> {
    // If its files have gone with the batch, that is what to say.
    await this.read(() => readBatch(this.#producer.link, this.batch));
    if (!waits || error.code !== "storage_unreachable") throw error;
    if (this.#stuck?.index !== index) {
      this.#stuck = { index, since: performance.now() };
      this.#options.onNotice?.(waitingFor(error));
    }
    if (performance.now() - this.#stuck.since >= (this.#options.patienceMs ?? Infinity)) throw error;
    await pause(STORAGE_RETRY_MS, this.#scope.signal);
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
      const status = follower.saw(record);
      yield status;
      if (hasEnded(status)) return;
      await follower.changed();
    }
  } finally {
    follower.close();
  }
}

/** A batch's results in input order, a block at a time. */
export async function* followBlocks(
  producer: Producer,
  id: string,
  options: ReadOptions,
): AsyncGenerator<ResultBlock, void> {
  const { link, storage } = producer;
  const follower = new Follower(producer, id, options);
  let from = options.offset ?? 0;
  let inputMissingAt: number | undefined;
  let folder: BatchFolder | undefined;

  async function* blocksOf(record: BatchRecord, finished: FinishedChunk[]): AsyncIterable<CountedBlock> {
    const place = placeOf(record, record.uid);
    for (const one of finished) {
      if (place) {
        if (!folder) await new BatchFolder(storage, place).requireMarker();
        yield* blocksInStorage((folder ??= new BatchFolder(storage, place)), one);
        continue;
      }
      const lost = inputMissingAt === one.chunk.first;
      const block = await follower.read(() => blockInRedis(link, { batchId: id, uid: record.uid }, one, lost));
      // The batch was retried or deleted meanwhile, or Redis evicted the input. The next read tells which.
      if (!block) return void (inputMissingAt = one.chunk.first);
      yield block;
    }
  }

  try {
    for (;;) {
      const { record, finished } = await follower.read(() => readFinished(link, follower.batch, from));
      const status = follower.saw(record);
      options.onStatus?.(status);
      try {
        for await (const { first, count, packed } of blocksOf(record, finished)) {
          if (first + count <= from) continue;
          yield { first, packed };
          from = first + count;
        }
      } catch (error) {
        if (!hasCode(error, "storage_unreachable", "storage_refused")) throw error;
        await follower.waitOut(error, from, options.follow);
        continue;
      }
      if (hasEnded(status) && from >= status.total) return;
      if (finished.length > 0) continue;
      if (!options.follow) return;
      await follower.changed();
    }
  } finally {
    follower.close();
  }
}

/** Results that end before the input does must not pass for the whole. */
export function requireWhole({ id, error, state }: BatchStatus): void {
  if (!error || state !== "cancelled") return;
  const message = `Batch ${JSON.stringify(id)} has stopped before its end. ${error.message}`;
  throw new SlackqError(error.code as ErrorCode, message);
}

/** The results of blocks from index `offset` on, one by one. */
export async function* resultsOf(blocks: AsyncIterable<ResultBlock>, offset: number): AsyncGenerator<Result, void> {
  for await (const block of blocks) {
    for (const result of unpackResults(block)) if (result.index >= offset) yield result;
  }
}
