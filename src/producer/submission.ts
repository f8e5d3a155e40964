import { randomBytes, randomUUID } from "node:crypto";
import { batchIdSchema, type BatchStatus, DEFAULT_PRIORITY, prioritySchema } from "../shared/batch.js";
import { checked } from "../shared/checked.js";
import { Chunker } from "../shared/chunker.js";
import type { Entry, EntryStream } from "../shared/entry.js";
import { hasCode, SlackqError } from "../shared/errors.js";
import { persist } from "../shared/redis/persist.js";
import { appendPart, checkRoom, describeChunk, MEMORY_SHARE, type Room } from "../shared/store/append-chunk.js";
import { requireSafeServer } from "../shared/store/inspect.js";
import { openBatch, sealBatch, touchBatch } from "../shared/store/receive-batch.js";
import { type BatchRef, type ChunkDescriptor, statusOf } from "../shared/store/records.js";
import { otherInput } from "../shared/store/script.js";
import { FULL_REMEDY } from "../shared/redis/explain.js";
import { pause, repeat, type Scope, scopeWithin } from "../shared/waiting.js";
import { digestOf, prepareChunk } from "./prepare-chunk.js";
import type { Producer } from "./producer.js";

const ROOM_POLL_MS = 50;

export interface SubmissionOptions {
  id?: string;
  priority?: number;
  /** The fields that the entries' `varied` values name. */
  varied?: string[];
  signal?: AbortSignal;
  /** Where given, no room means `redis_full`: at once for the first chunk, and later after this long. */
  roomPatienceMs?: number;
  /** The batch exists from now on. `created` is false if its id was already taken. */
  onOpen?: (status: BatchStatus, created: boolean) => void;
  /** Told how many instances of the input Redis now holds. */
  onProgress?: (instances: number) => void;
  onNotice?: (message: string) => void;
}

/** Sends one input to one batch. Where the batch already holds a part of it, that part is compared and not sent. */
class Submission {
  readonly #producer: Producer;
  readonly #options: SubmissionOptions;
  readonly #scope: Scope;
  readonly #writer = randomBytes(6).toString("hex");
  #sent = 0;
  #stored = 0;
  #hasWaited = false;

  constructor(producer: Producer, options: SubmissionOptions, scope: Scope) {
    this.#producer = producer;
    this.#options = options;
    this.#scope = scope;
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
    const { value: record } = await this.#persist(() => openBatch(link, opening));
    if (record.varied !== varied) throw otherInput(batchId, "it varies other fields");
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
      const sealed = await this.#persist(() => sealBatch(link, { ...batch, total: this.#sent }));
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
      if (!(await this.#append(batch, entries))) return true;
    }
    chunker.drop(entries.length);
    this.#sent += entries.length;
    return true;
  }

  /** Follows the stored chunks' boundaries, since where chunks end depends on how fast the input came. */
  async #matchStored(batch: BatchRef, chunker: Chunker): Promise<Entry[]> {
    const first = this.#sent;
    const { value: stored } = await this.#persist(() => describeChunk(this.#producer.link, { ...batch, first }));
    const entries = await chunker.peek(stored.count);
    if (entries.length < stored.count) {
      throw otherInput(batch.batchId, `it has ${this.#stored} instances, and this input has fewer`);
    }
    if ((await digestOf(entries)) === stored.digest) return entries;
    throw otherInput(batch.batchId, `they differ between index ${first} and ${first + stored.count - 1}`);
  }

  /** False if the batch turns out to hold these places already. */
  async #append(batch: BatchRef, entries: Entry[]): Promise<boolean> {
    const { link, jobs, maxBacklogBytes } = this.#producer;
    const { descriptor: chunk, parts } = await prepareChunk(entries, this.#sent, this.#writer);
    let waitingSince: number | undefined;
    for (let part = 0; part < parts.length;) {
      const { value } = await this.#persist(() =>
        appendPart(link, { ...batch, chunk, part, maxBacklogBytes }, parts[part]),
      );
      if (value.outcome === "overtaken") {
        this.#stored = value.total;
        return false;
      }
      if (value.outcome === "no_room") await this.#waitForRoom(chunk, value.room, (waitingSince ??= performance.now()));
      else {
        await jobs.add(value.tickets);
        part++;
      }
    }
    return true;
  }

  async #waitForRoom({ bytes, reserved }: ChunkDescriptor, refusal: Room, waitingSince: number): Promise<void> {
    const { link, maxBacklogBytes } = this.#producer;
    const { roomPatienceMs, onNotice } = this.#options;
    const deadline = roomPatienceMs === undefined ? Infinity : waitingSince + (this.#sent > 0 ? roomPatienceMs : 0);
    for (let room = refusal; room !== "free";) {
      if (room === "full" || performance.now() >= deadline) throw noRoom(room);
      if (!this.#hasWaited) onNotice?.("Waiting for workers to make room: the backlog is at its limit.");
      this.#hasWaited = true;
      await pause(ROOM_POLL_MS, this.#scope.signal);
      room = (await this.#persist(() => checkRoom(link, { bytes, reserved, maxBacklogBytes }))).value;
    }
  }

  #persist<T>(operation: () => Promise<T>): Promise<T> {
    return persist(operation, {
      patienceMs: this.#producer.settings.outageSeconds * 1000,
      signal: this.#scope.signal,
      onTrouble: (error) => this.#options.onNotice?.(`${error.message}. Waiting for it to come back.`),
    });
  }
}

function noRoom(room: "wait" | "full"): SlackqError {
  return new SlackqError(
    "redis_full",
    room === "wait"
      ? "The backlog is at its limit. Try again when workers have caught up, or start more of them."
      : `Redis has no room for more input: slackq fills at most ${MEMORY_SHARE * 100}% of its maxmemory. ${FULL_REMEDY}`,
  );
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
