import type { BatchStatus } from "../model/batch.js";
import type { Entry, EntryStream } from "../model/entry.js";
import { hasCode } from "../model/errors.js";
import { Chunker, usualLimit } from "../shared/codec/chunker.js";
import { addNotices, describeChunk, sealBatch } from "../shared/store/batches.js";
import { type BatchRef, statusOf } from "../shared/store/records.js";
import { otherInput } from "../shared/store/refusals.js";
import { repeat, type Scope, scopeWithin } from "../shared/waiting.js";
import { type ChunkSender, StorageSender } from "./chunk-sender.js";
import { Opening, type OpeningOptions } from "./opening.js";
import { digestOf } from "./prepare-chunk.js";
import type { Producer } from "./producer.js";
import { RedisSender, type SendingOptions } from "./redis-sender.js";

/** Chunks grow with the batch, so that a small one still spreads over all threads and a long one costs Redis less. */
const CHUNKS_PER_STEP = 16;

export interface SubmissionOptions extends OpeningOptions, SendingOptions {
  /** What the readers have ignored or skipped. It may grow while the input is read. */
  notices?: readonly string[];
  /** Told how many instances of the input the batch now holds. */
  onProgress?: (instances: number) => void;
}

/** Sends one input to one batch. Where the batch already holds a part of it, that part is compared and not sent. */
class Submission {
  readonly #producer: Producer;
  readonly #options: SubmissionOptions;
  readonly #scope: Scope;
  readonly #opening: Opening;
  #sent = 0;
  #stored = 0;
  #chunks = 0;
  #noticesSent = 0;

  constructor(producer: Producer, options: SubmissionOptions, scope: Scope) {
    this.#producer = producer;
    this.#options = options;
    this.#scope = scope;
    this.#opening = new Opening(producer, options, scope.signal);
  }

  async run(chunker: Chunker): Promise<BatchStatus> {
    const { link, jobs, settings } = this.#producer;
    const opening = this.#opening;
    await opening.check();
    // Input that cannot be read at all should leave no batch behind.
    await chunker.peek(1);
    const { batch, record, folder } = await opening.open();
    this.#stored = record.total;
    const sender = folder
      ? new StorageSender(this.#producer, opening, folder)
      : new RedisSender(this.#producer, opening, this.#options, this.#scope.signal);

    const stopTouching = repeat(
      Math.min(settings.abandonSeconds * 250, 1000),
      () => opening.touch(batch),
      (error) => hasCode(error, "unknown_batch", "batch_cancelled", "redis_unsafe") && this.#scope.abort(error),
    );
    try {
      for (let goesOn = true; goesOn;) {
        goesOn = await this.#advance(batch, chunker, sender);
        await this.#sendNotices(batch);
        this.#options.onProgress?.(this.#sent);
      }
      const { value: sealed } = await opening.persist(() => sealBatch(link, { ...batch, total: this.#sent }));
      opening.end(sealed.record);
      await jobs.add(sealed.tickets);
      return statusOf(batch.batchId, sealed.record);
    } finally {
      stopTouching();
    }
  }

  /** Deals with one chunk; false at the end of the input. */
  async #advance(batch: BatchRef, chunker: Chunker, sender: ChunkSender): Promise<boolean> {
    let entries: Entry[];
    if (this.#sent < this.#stored) entries = await this.#matchStored(batch, chunker);
    else {
      const scale = Math.min(sender.mostScale, Math.ceil(++this.#chunks / CHUNKS_PER_STEP));
      entries = await chunker.peekChunk(usualLimit(scale));
      if (entries.length === 0) return false;
      const overtakenAt = await sender.send(batch, this.#sent, entries);
      if (overtakenAt !== undefined) {
        this.#stored = overtakenAt;
        return true;
      }
    }
    chunker.drop(entries.length);
    this.#sent += entries.length;
    return true;
  }

  /** Follows the stored chunks' boundaries, since where chunks end depends on how fast the input came. */
  async #matchStored(batch: BatchRef, chunker: Chunker): Promise<Entry[]> {
    const first = this.#sent;
    const { value: stored } = await this.#opening.persist(() =>
      describeChunk(this.#producer.link, { ...batch, first }),
    );
    const entries = await chunker.peek(stored.count);
    if (entries.length < stored.count) {
      throw otherInput(batch.batchId, `it has ${this.#stored} instances, and this input has fewer`);
    }
    if ((await digestOf(entries)) === stored.digest) return entries;
    throw otherInput(batch.batchId, `they differ between index ${first} and ${first + stored.count - 1}`);
  }

  async #sendNotices(batch: BatchRef): Promise<void> {
    const notices = this.#options.notices?.slice(this.#noticesSent) ?? [];
    if (notices.length > 0) await this.#opening.persist(() => addNotices(this.#producer.link, { ...batch, notices }));
    this.#noticesSent += notices.length;
  }
}

/** Resolves once the batch holds the whole input. After a failure, the same id and input complete the batch. */
export async function submitEntries(
  producer: Producer,
  entries: EntryStream,
  options: SubmissionOptions,
): Promise<BatchStatus> {
  const scope = scopeWithin(producer.closing, options.signal);
  const chunker = new Chunker(entries, scope.signal);
  try {
    return await new Submission(producer, options, scope).run(chunker);
  } finally {
    chunker.close();
    scope.release();
  }
}
