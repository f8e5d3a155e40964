// Reading and controlling batches. Each script's rules stand in its file in scripts/.
import type { Labels } from "../../model/labels.js";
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

interface Search {
  limit: number;
  labels: Labels;
  states?: string[];
  /** A batch's `number`. */
  before?: number;
}

export interface Listed {
  id: string;
  /** Its place in the order of creation. */
  number: number;
  /** Absent for a batch in a newer format. */
  record?: BatchRecord;
}

export const readBatch = defineScript<Lookup, BatchRecord>("read-batch");
export const listBatches = defineScript<Search, { listed: Listed[]; next?: number }>("list-batches");
export const cancelBatch = defineScript<{ batchId: string }, Outside & { record: BatchRecord }>("cancel-batch");
export const retryBatch = defineScript<{ batchId: string }, { record: BatchRecord; tickets: Ticket[] }>("retry-batch");
export const deleteBatch = defineScript<BatchRef, Outside>("delete-batch");
export const dropQueue = defineScript<object, string | false>("drop-queue");
