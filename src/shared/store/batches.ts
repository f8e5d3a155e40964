// Reading and controlling batches. Each script's rules stand in its file in scripts/.
import type { BatchRecord, BatchRef, Ticket } from "./records.js";
import { defineScript } from "./script.js";

export interface Lookup {
  batchId: string;
  /** Where given, a later batch of the same id counts as unknown. */
  uid?: string;
}

/** The ids of a batch's BullMQ jobs, and the destination that it holds. */
interface Outside {
  jobIds: string[];
  destination?: string;
}

interface Page {
  batches: { id: string; record: BatchRecord }[];
  /** Ids of batches in a newer format. */
  unreadable: string[];
  next?: number;
}

export const readBatch = defineScript<Lookup, BatchRecord>("read-batch");
/** `before` is the `next` of the page before. */
export const listBatches = defineScript<{ limit: number; before?: number }, Page>("list-batches");
export const cancelBatch = defineScript<{ batchId: string }, Outside & { record: BatchRecord }>("cancel-batch");
export const retryBatch = defineScript<{ batchId: string }, { record: BatchRecord; tickets: Ticket[] }>("retry-batch");
export const deleteBatch = defineScript<BatchRef, Outside>("delete-batch");
export const dropQueue = defineScript<object, string | false>("drop-queue");
