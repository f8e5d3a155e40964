// How a batch's input gets into the store. Each script's rules stand in its file in scripts/.
import type { MemoryReading } from "./inspect.js";
import type { InputSource } from "./plan.js";
import type { BatchRecord, BatchRef, ChunkDescriptor, RedisChunk, StoredChunk, Ticket } from "./records.js";
import { defineScript } from "./script.js";

interface Opening extends BatchRef {
  priority: number;
  varied: string;
  labels?: string;
  webhook?: string;
  retentionMs: number;
  abandonMs: number;
  outageMs: number;
  plan?: string;
  /** Taken only if the queue has none yet. */
  queueId: string;
  destination?: string;
  holdsParts?: boolean;
}

export interface Offer extends BatchRef {
  chunk: RedisChunk;
  maxBacklogBytes: number;
  memory?: MemoryReading;
}

/** "wait": other work must move on first. "full": there is no room, and no work whose end would make any. */
export type Room = "free" | "wait" | "full";

export interface Changed {
  record: BatchRecord;
  tickets: Ticket[];
}

type Joined =
  | { outcome: "stored"; tickets: Ticket[] }
  /** The batch already reaches past this chunk's start: a reply was lost, or another producer sends it too. */
  | { outcome: "overtaken"; total: number };

type Appended =
  | Joined
  | { outcome: "no_room" }
  /** The earlier parts were freed, because this one was so long in coming. */
  | { outcome: "start_over" };

/** The record has the caller's uid only if the caller created the batch. */
export const openBatch = defineScript<Opening, BatchRecord>("open-batch");
export const touchBatch = defineScript<BatchRef, true>("touch-batch");
export const sealBatch = defineScript<BatchRef & { total: number }, Changed>("seal-batch");
export const checkRoom = defineScript<Offer, Room>("check-room");
export const appendPart = defineScript<Offer & { part: number; partBytes: number; sentBytes: number }, Appended>(
  "append-part",
);
export const appendStored = defineScript<BatchRef & { chunk: StoredChunk }, Joined>("append-stored");
export const addSources = defineScript<BatchRef & { from: number; sources: InputSource[]; isLast: boolean }, Changed>(
  "add-sources",
);
export const addNotices = defineScript<BatchRef & { notices: readonly string[] }, true>("add-notices");
export const renewUpload = defineScript<{ writer: string }, boolean>("renew-upload");
export const abandonUpload = defineScript<{ writer: string }, true>("abandon-upload");
export const describeChunk = defineScript<BatchRef & { first: number }, ChunkDescriptor>("describe-chunk");
