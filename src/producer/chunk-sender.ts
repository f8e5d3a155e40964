import { randomBytes } from "node:crypto";
import type { Entry } from "../model/entry.js";
import { SlackqError } from "../model/errors.js";
import { FULL_REMEDY } from "../shared/redis/explain.js";
import { persist } from "../shared/redis/persist.js";
import { MEMORY_SHARE } from "../shared/store/lua.js";
import { abandonUpload, appendPart, checkRoom, type Offer, type Room } from "../shared/store/receiving.js";
import type { BatchRef } from "../shared/store/records.js";
import { pause, settlesWithin } from "../shared/waiting.js";
import { prepareChunk } from "./prepare-chunk.js";
import type { Producer } from "./producer.js";

const ROOM_POLL_MS = 50;
/** Long enough for a turn at a backlog that is moving. */
const FIRST_CHUNK_PATIENCE_MS = 2000;
const CLEAN_UP_MS = 1000;

export interface SendingOptions {
  /** Where given, no room means `redis_full`: soon for a batch's first chunk, and later after this long. */
  roomPatienceMs?: number;
  onNotice?: (message: string) => void;
}

function noRoom(room: "wait" | "full"): SlackqError {
  return new SlackqError(
    "redis_full",
    room === "wait"
      ? "The backlog is at its limit. Try again when workers have caught up, or start more of them."
      : `Redis has no room for more input: slackq fills at most ${MEMORY_SHARE * 100}% of its maxmemory. ${FULL_REMEDY}`,
  );
}

/** Gets one submission's chunks into Redis, waiting for room and through outages. */
export class ChunkSender {
  readonly #producer: Producer;
  readonly #options: SendingOptions;
  readonly #signal: AbortSignal;
  readonly #writer = randomBytes(6).toString("hex");
  #hasWaited = false;

  constructor(producer: Producer, options: SendingOptions, signal: AbortSignal) {
    this.#producer = producer;
    this.#options = options;
    this.#signal = signal;
  }

  /** If the batch turns out to hold these places already, gives the number of instances that it has. */
  async send(batch: BatchRef, first: number, entries: Entry[]): Promise<number | undefined> {
    const { link, jobs, maxBacklogBytes } = this.#producer;
    const { descriptor: chunk, parts } = await prepareChunk(entries, first, this.#writer);
    const offer = { ...batch, chunk, maxBacklogBytes };
    let waitingSince: number | undefined;
    let part = 0;
    try {
      while (part < parts.length) {
        const sentBytes = parts.slice(0, part + 1).reduce((sum, { length }) => sum + length, 0);
        const { value } = await this.persist(() => appendPart(link, { ...offer, part, sentBytes }, parts[part]));
        if (value.outcome === "overtaken") return value.total;
        if (value.outcome === "start_over") part = 0;
        else if (value.outcome === "no_room")
          await this.#waitForRoom(offer, value.room, (waitingSince ??= performance.now()));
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

  persist<T>(operation: () => Promise<T>): Promise<T> {
    return persist(operation, {
      patienceMs: this.#producer.settings.outageSeconds * 1000,
      signal: this.#signal,
      onTrouble: (error) => this.#options.onNotice?.(`${error.message}. Waiting for it to come back.`),
    });
  }

  async #waitForRoom(offer: Offer, refusal: Room, waitingSince: number): Promise<void> {
    const { roomPatienceMs, onNotice } = this.#options;
    let patienceMs = roomPatienceMs ?? Infinity;
    if (roomPatienceMs !== undefined && offer.chunk.first === 0)
      patienceMs = Math.min(patienceMs, FIRST_CHUNK_PATIENCE_MS);
    for (let room = refusal; room !== "free";) {
      if (room === "full" || performance.now() - waitingSince >= patienceMs) throw noRoom(room);
      if (!this.#hasWaited) onNotice?.("Waiting for workers to make room: the backlog is at its limit.");
      this.#hasWaited = true;
      await pause(ROOM_POLL_MS, this.#signal);
      room = (await this.persist(() => checkRoom(this.#producer.link, offer))).value;
    }
  }
}
