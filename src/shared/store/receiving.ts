// How a batch's input gets into the store. Each script's rules stand in its file in scripts/.
import type { BatchRecord, BatchRef, ChunkDescriptor, Ticket } from "./records.js";
import { defineScript } from "./script.js";

interface Opening extends BatchRef {
  priority: number;
  varied: string;
  retentionMs: number;
  abandonMs: number;
}

export interface Offer extends BatchRef {
  chunk: ChunkDescriptor;
  maxBacklogBytes: number;
}

/** "wait": other work must move on first. "full": there is no room, and no work whose end would make any. */
export type Room = "free" | "wait" | "full";

type Appended =
  | { outcome: "stored"; tickets: Ticket[] }
  | { outcome: "no_room"; room: Exclude<Room, "free"> }
  /** The earlier parts were freed, because this one was so long in coming. */
  | { outcome: "start_over" }
  /** The batch already reaches past this chunk's start: a reply was lost, or another producer sends it too. */
  | { outcome: "overtaken"; total: number };

/** The record has the caller's uid only if the caller created the batch. */
export const openBatch = defineScript<Opening, BatchRecord>("open-batch");
export const touchBatch = defineScript<BatchRef, true>("touch-batch");
export const sealBatch = defineScript<BatchRef & { total: number }, BatchRecord>("seal-batch");
export const checkRoom = defineScript<Offer, Room>("check-room");
export const appendPart = defineScript<Offer & { part: number; sentBytes: number }, Appended>("append-part");
export const abandonUpload = defineScript<{ writer: string }, true>("abandon-upload");
export const describeChunk = defineScript<BatchRef & { first: number }, ChunkDescriptor>("describe-chunk");
