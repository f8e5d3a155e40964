import { randomBytes, randomUUID } from "node:crypto";
import { batchIdSchema, type BatchStatus, DEFAULT_PRIORITY, prioritySchema } from "../model/batch.js";
import { Chunker } from "../shared/codec/chunker.js";
import type { Entry, EntryStream } from "../model/entry.js";
import { hasCode } from "../model/errors.js";
import { requireSafeServer } from "../shared/store/inspect.js";
import { describeChunk, openBatch, sealBatch, touchBatch } from "../shared/store/receiving.js";
import { type BatchRef, statusOf } from "../shared/store/records.js";
import { otherInput } from "../shared/store/script.js";
import { repeat, type Scope, scopeWithin } from "../shared/waiting.js";
import { checked } from "./checked.js";
import { ChunkSender, type SendingOptions } from "./chunk-sender.js";
import { digestOf } from "./prepare-chunk.js";
import type { Producer } from "./producer.js";

export interface SubmissionOptions extends SendingOptions {
  id?: string;
  priority?: number;
  /** The fields that the entries' `varied` values name. */
  varied?: string[];
  signal?: AbortSignal;
  /** The batch exists from now on. `created` is false if its id was already taken. */
  onOpen?: (status: BatchStatus, created: boolean) => void;
  onSealed?: () => void;
  /** Told how many instances of the input Redis now holds. */
  onProgress?: (instances: number) => void;
}

/** Sends one input to one batch. Where the batch already holds a part of it, that part is compared and not sent. */
class Submission {
  readonly #producer: Producer;
  readonly #options: SubmissionOptions;
  readonly #scope: Scope;
  readonly #sender: ChunkSender;
  #sent = 0;
  #stored = 0;

  constructor(producer: Producer, options: SubmissionOptions, scope: Scope) {
    this.#producer = producer;
    this.#options = options;
    this.#scope = scope;
    this.#sender = new ChunkSender(producer, options, scope.signal);
  }

  async run(chunker: Chunker): Promise<BatchStatus> {
    const { link, settings } = this.#producer;
    const batchId = checked(batchIdSchema, this.#options.id ?? randomUUID());
    const priority = checked(prioritySchema, this.#options.priority ?? DEFAULT_PRIORITY);
    await requireSafeServer(link, settings.allowEviction);
    // Input that cannot be read at all should leave no batch behind.
    await chunker.peek(1);

    const uid = randomBytes(9).toString("hex");
    const varied = JSON.stringify(this.#options.varied ?? []);
    const retentionMs = Math.round(settings.retentionSeconds * 1000);
    const abandonMs = Math.round(settings.abandonSeconds * 1000);
    const opening = { batchId, uid, priority, varied, retentionMs, abandonMs };
    const { value: record } = await this.#sender.persist(() => openBatch(link, opening));
    if (record.varied !== varied) throw otherInput(batchId, "it varies other fields");
    if (this.#options.priority !== undefined && priority !== record.priority) {
      this.#options.onNotice?.(`The batch exists already, and keeps its priority of ${record.priority}.`);
    }
    this.#stored = record.total;
    this.#options.onOpen?.(statusOf(batchId, record), record.uid === uid);

    const batch = { batchId, uid: record.uid };
    const stopTouching = repeat(
      Math.min(abandonMs / 4, 1000),
      () => touchBatch(link, batch),
      (error) => hasCode(error, "unknown_batch", "batch_cancelled") && this.#scope.abort(error),
    );
    try {
      while (await this.#advance(batch, chunker)) this.#options.onProgress?.(this.#sent);
      const sealed = await this.#sender.persist(() => sealBatch(link, { ...batch, total: this.#sent }));
      this.#options.onSealed?.();
      return statusOf(batchId, sealed.value);
    } finally {
      stopTouching();
    }
  }

  /** Deals with one chunk; false at the end of the input. */
  async #advance(batch: BatchRef, chunker: Chunker): Promise<boolean> {
    let entries: Entry[];
    if (this.#sent < this.#stored) entries = await this.#matchStored(batch, chunker);
    else {
      entries = await chunker.peekChunk();
      if (entries.length === 0) return false;
      const overtakenAt = await this.#sender.send(batch, this.#sent, entries);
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
    const { value: stored } = await this.#sender.persist(() => describeChunk(this.#producer.link, { ...batch, first }));
    const entries = await chunker.peek(stored.count);
    if (entries.length < stored.count) {
      throw otherInput(batch.batchId, `it has ${this.#stored} instances, and this input has fewer`);
    }
    if ((await digestOf(entries)) === stored.digest) return entries;
    throw otherInput(batch.batchId, `they differ between index ${first} and ${first + stored.count - 1}`);
  }
}

/** Resolves once Redis holds the whole input. After a failure, the same id and input complete the batch. */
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
