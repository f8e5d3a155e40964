import { identityOf } from "../formats/read/identity.js";
import type { Entry } from "../model/entry.js";
import { SlackqError } from "../model/errors.js";
import { encodeChunkPieces } from "../shared/codec/chunk.js";
import { PACKED_JOB_BYTES, PACKED_RECORD_BYTES } from "../shared/codec/packed-results.js";
import { estimateJobs } from "../shared/codec/work.js";
import { FULL_REMEDY } from "../shared/redis/failures.js";
import {
  abandonUpload,
  appendPart,
  checkRoom,
  type Offer,
  renewUpload,
  type RoomAnswer,
} from "../shared/store/batches.js";
import { type MemoryReading, readMemory } from "../shared/store/inspect.js";
import { inputField, inputKey, newWriter } from "../shared/store/keys.js";
import type { BatchRef, RedisChunk } from "../shared/store/records.js";
import { MEMORY_SHARE } from "../shared/store/script.js";
import { pause, repeat, settlesWithin } from "../shared/waiting.js";
import { type ChunkSender, describeEntries, PART_BYTES, slicesOf } from "./chunk-sender.js";
import type { BatchOpener } from "./opening.js";
import type { Producer } from "./producer.js";

const ROOM_POLL_MS = 50;
/** Long enough for a turn at a backlog that is moving. */
const FIRST_CHUNK_PATIENCE_MS = 2000;
const CLEAN_UP_MS = 1000;
/** A third of the time for which the store keeps a half-sent chunk. */
const RENEW_MS = 5000;
/** The store allows for what it has admitted since a reading, but not for other users of the same Redis. */
const MEMORY_READING_MS = 500;

/** The largest chunks of small instances still go whole, since each further script costs Redis time. */
const WHOLE_CHUNK_BYTES = 2.25 * 1024 * 1024;

/** For an id and a bound, or an error's message. */
const RESULT_TEXT_BYTES = 100;
/** As JSON, with room for the further figures of interleaving. */
const FRONTIER_POINT_BYTES = 300;

export interface SendingOptions {
  /** Where given, no room means `redis_full`: soon for a batch's first chunk, and later after this long. */
  roomPatienceMs?: number;
  onNotice?: (message: string) => void;
}

/** The bytes to send, and the room that the chunk and its results will take. */
async function prepareChunk(
  entries: Entry[],
  first: number,
  writer: string,
): Promise<{ chunk: RedisChunk; parts: Buffer[] }> {
  const [head, texts] = encodeChunkPieces(entries);
  const bytes = head.length + texts.length;
  const goesWhole = bytes <= (entries.length > 1 ? WHOLE_CHUNK_BYTES : PART_BYTES);
  const parts = goesWhole ? [Buffer.concat([head, texts])] : [head, ...slicesOf(texts)];
  let reserved = entries.length * (PACKED_RECORD_BYTES + RESULT_TEXT_BYTES);
  for (const { text, frontierPoints = 0 } of entries)
    reserved += PACKED_JOB_BYTES * estimateJobs(text) + FRONTIER_POINT_BYTES * frontierPoints;
  const described = await describeEntries(entries, first);
  const identity = parts.length > 1 && entries.length === 1 ? JSON.stringify(identityOf(entries[0])) : undefined;
  return { chunk: { ...described, bytes, reserved, parts: parts.length, writer, identity }, parts };
}

function noRoom(room: "wait" | "full"): SlackqError {
  return new SlackqError(
    "redis_full",
    room === "wait"
      ? "The backlog is at its limit. Try again when workers have caught up, or start more of them."
      : `Redis has no room for more input: slackq fills at most ${MEMORY_SHARE * 100}% of its maxmemory. ${FULL_REMEDY}`,
  );
}

/** Gets one submission's chunks into Redis, waiting for room. */
export class RedisSender implements ChunkSender {
  readonly mostScale = 4;
  readonly #producer: Producer;
  readonly #opener: BatchOpener;
  readonly #options: SendingOptions;
  readonly #signal: AbortSignal;
  readonly #writer = newWriter();
  #hasWaited = false;
  #memory: { reading: MemoryReading | undefined; at: number } | undefined;

  constructor(producer: Producer, opener: BatchOpener, options: SendingOptions, signal: AbortSignal) {
    this.#opener = opener;
    this.#producer = producer;
    this.#options = options;
    this.#signal = signal;
  }

  async send(batch: BatchRef, first: number, entries: Entry[]): Promise<number | undefined> {
    const { link, jobs, maxBacklogBytes } = this.#producer;
    const { chunk, parts } = await prepareChunk(entries, first, this.#writer);
    const offer = { ...batch, chunk, maxBacklogBytes };
    const key = inputKey(link.settings.prefix, batch.batchId);
    let waitingSince: number | undefined;
    let part = 0;
    try {
      while (part < parts.length) {
        const sentBytes = parts.slice(0, part + 1).reduce((sum, { length }) => sum + length, 0);
        const write = { command: "hset", key, field: inputField(chunk, part), bytes: parts[part] } as const;
        const sending = { ...offer, part, partBytes: parts[part].length, sentBytes };
        const { value } = await this.#opener.persist(async () => {
          const memory = await this.#readMemory(MEMORY_READING_MS);
          const stopRenewing = repeat(
            RENEW_MS,
            () => renewUpload(link, { writer: this.#writer }),
            () => {},
          );
          return appendPart(link, { ...sending, memory }, write).finally(stopRenewing);
        });
        if (value.outcome === "overtaken") return value.total;
        if (value.outcome === "start_over") part = 0;
        else if (value.outcome === "no_room") await this.#waitForRoom(offer, (waitingSince ??= performance.now()));
        else {
          await jobs.add(value.tickets);
          part++;
        }
      }
      return undefined;
    } finally {
      if (part > 0 && part < parts.length)
        await settlesWithin(CLEAN_UP_MS, abandonUpload(link, { writer: this.#writer }));
    }
  }

  async #readMemory(mostAgeMs: number): Promise<MemoryReading | undefined> {
    if (!this.#memory || performance.now() - this.#memory.at >= mostAgeMs) {
      this.#memory = { reading: await readMemory(this.#producer.link), at: performance.now() };
    }
    return this.#memory.reading;
  }

  /** An old reading can refuse what a fresh one admits. Without a limit of memory, the reading plays no part. */
  async #checkRoom(offer: Offer): Promise<RoomAnswer> {
    const memory = await this.#readMemory(this.#memory?.reading ? 0 : MEMORY_READING_MS);
    return (await checkRoom(this.#producer.link, { ...offer, memory })).value;
  }

  async #waitForRoom(offer: Offer, waitingSince: number): Promise<void> {
    const { roomPatienceMs, onNotice } = this.#options;
    let patienceMs = roomPatienceMs ?? Infinity;
    if (roomPatienceMs !== undefined && offer.chunk.first === 0)
      patienceMs = Math.min(patienceMs, FIRST_CHUNK_PATIENCE_MS);
    for (;;) {
      const room = await this.#opener.persist(() => this.#checkRoom(offer));
      if (room === "free") return;
      if (room === "full" || performance.now() - waitingSince >= patienceMs) throw noRoom(room);
      if (!this.#hasWaited) onNotice?.("Waiting for workers to make room: the backlog is at its limit.");
      this.#hasWaited = true;
      await pause(ROOM_POLL_MS, this.#signal);
    }
  }
}
