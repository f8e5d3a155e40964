// Reading and controlling batches. Each script's rules stand in its file in scripts/.
import type { BatchRecord, BatchRef, ChunkDescriptor, Ticket } from "./records.js";
import { defineScript } from "./script.js";

interface Lookup {
  batchId: string;
  /** Where given, a later batch of the same id counts as unknown. */
  uid?: string;
}

export interface StoredBlock {
  chunk: ChunkDescriptor;
  /** The chunk was cancelled. Its blob holds the results of the round before, or is empty. */
  cancelled: boolean;
}

interface Page {
  batches: { id: string; record: BatchRecord }[];
  /** Ids of batches in a newer format. */
  unreadable: string[];
  next?: number;
}

export const readBatch = defineScript<Lookup, BatchRecord>("read-batch");
/** One blob for each block. */
export const readBlocks = defineScript<Lookup & { from: number }, { record: BatchRecord; blocks: StoredBlock[] }>(
  "read-blocks",
);
/** `before` is the `next` of the page before. */
export const listBatches = defineScript<{ limit: number; before?: number }, Page>("list-batches");
export const cancelBatch = defineScript<{ batchId: string }, { record: BatchRecord; jobIds: string[] }>("cancel-batch");
export const retryBatch = defineScript<{ batchId: string }, { record: BatchRecord; tickets: Ticket[] }>("retry-batch");
/** Gives the ids of the batch's BullMQ jobs. */
export const deleteBatch = defineScript<BatchRef, string[]>("delete-batch");
export const dropQueue = defineScript<object, true>("drop-queue");
