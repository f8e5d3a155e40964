// How a worker takes a chunk and commits it. Each script's rules stand in its file in scripts/.
import type { Counts } from "../../model/batch.js";
import type { BatchRef, ChunkDescriptor, Ticket } from "./records.js";
import { defineScript } from "./script.js";

export interface Delivery extends BatchRef {
  first: number;
  jobId: string;
  /** BullMQ's lock token, which is new with each delivery. */
  token: string;
}

export interface Claim {
  chunk: ChunkDescriptor;
  round: number;
  /** Counting this one, and not those that were handed back. */
  deliveries: number;
  waitedMs: number;
}

interface Commit extends Delivery {
  round: number;
  /** Of the instances that ran in this round. */
  counts: Counts;
  solveMs: number;
}

/** False if the job is obsolete. The blob is the results of the round before, or empty. */
export const claimChunk = defineScript<Delivery, Claim | false>("claim-chunk");
export const releaseChunk = defineScript<Delivery, boolean>("release-chunk");
export const isChunkWanted = defineScript<Delivery & { round: number }, boolean>("is-chunk-wanted");
/** `committed` also holds when this very delivery had committed before and the reply was lost. */
export const commitChunk = defineScript<Commit, { committed: boolean; tickets: Ticket[] }>("commit-chunk");
/** All workers call it; unless `urgent`, one call a second does the work. */
export const repairQueue = defineScript<{ urgent: boolean }, Ticket[]>("repair-queue");
