import { randomBytes } from "node:crypto";
import type { Entry } from "../model/entry.js";
import { SlackqError } from "../model/errors.js";
import { FULL_REMEDY } from "../shared/redis/explain.js";
import type { BatchFolder } from "../shared/store/batch-folder.js";
import { inputField, inputKey } from "../shared/store/keys.js";
import { MEMORY_SHARE } from "../shared/store/lua.js";
import {
  abandonUpload,
  appendPart,
  appendStored,
  checkRoom,
  type Offer,
  type Room,
  touchBatch,
} from "../shared/store/receiving.js";
import type { BatchRef } from "../shared/store/records.js";
import { pause, settlesWithin } from "../shared/waiting.js";
import type { Opening } from "./opening.js";
import { describeEntries, prepareChunk } from "./prepare-chunk.js";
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

export interface ChunkSender {
  /** How many times the usual size its chunks may grow to. */
  readonly mostScale: number;
  /** If the batch turns out to hold these places already, gives the number of instances that it has. */
  send(batch: BatchRef, first: number, entries: Entry[]): Promise<number | undefined>;
}

const newWriter = (): string => randomBytes(6).toString("hex");

/** Puts one submission's chunks into storage, and tells Redis of each. It never waits for room. */
export class StorageSender implements ChunkSender {
  readonly mostScale = 16;
  readonly #producer: Producer;
  readonly #opening: Opening;
  readonly #folder: BatchFolder;

  constructor(producer: Producer, opening: Opening, folder: BatchFolder) {
    this.#producer = producer;
    this.#opening = opening;
    this.#folder = folder;
  }

  async send(batch: BatchRef, first: number, entries: Entry[]): Promise<number | undefined> {
    const { link, jobs } = this.#producer;
    const object = `input-${first}-${newWriter()}`;
    const [described] = await Promise.all([
      describeEntries(entries, first),
      this.#opening
        .persist(() => this.#folder.writeChunk(object, entries))
        .catch(async (error: unknown) => {
          // The folder also goes when the batch is deleted, which is the better thing to say.
          await touchBatch(link, batch);
          throw error;
        }),
    ]);
    const bytes = entries.reduce((sum, { text }) => sum + text.length, 0);
    const { value } = await this.#opening.persist(() =>
      appendStored(link, { ...batch, chunk: { ...described, bytes, object } }),
    );
    if (value.outcome === "overtaken") return value.total;
    await jobs.add(value.tickets);
    return undefined;
  }
}

/** Gets one submission's chunks into Redis, waiting for room. */
export class RedisSender implements ChunkSender {
  readonly mostScale = 2;
  readonly #producer: Producer;
  readonly #opening: Opening;
  readonly #options: SendingOptions;
  readonly #signal: AbortSignal;
  readonly #writer = newWriter();
  #hasWaited = false;

  constructor(producer: Producer, opening: Opening, options: SendingOptions, signal: AbortSignal) {
    this.#opening = opening;
    this.#producer = producer;
    this.#options = options;
    this.#signal = signal;
  }

  async send(batch: BatchRef, first: number, entries: Entry[]): Promise<number | undefined> {
    const { link, jobs, maxBacklogBytes } = this.#producer;
    const { descriptor: chunk, parts } = await prepareChunk(entries, first, this.#writer);
    const offer = { ...batch, chunk, maxBacklogBytes };
    const key = inputKey(link.settings.prefix, batch.batchId);
    let waitingSince: number | undefined;
    let part = 0;
    try {
      while (part < parts.length) {
        const sentBytes = parts.slice(0, part + 1).reduce((sum, { length }) => sum + length, 0);
        const write = { command: "hset", key, field: inputField(chunk, part), bytes: parts[part] } as const;
        const { value } = await this.#opening.persist(() => appendPart(link, { ...offer, part, sentBytes }, write));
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
      room = (await this.#opening.persist(() => checkRoom(this.#producer.link, offer))).value;
    }
  }
}
