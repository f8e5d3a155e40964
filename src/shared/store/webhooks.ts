// How workers find, make and record the calls to webhooks. Each script's rules stand in its file in scripts/.
import type { BatchRecord } from "./records.js";
import { defineScript } from "./script.js";

/** The news of one ending of a batch. */
export interface OwedCall {
  /** The `webhook-id`. */
  id: string;
  /** As it was when the batch ended. */
  record: BatchRecord;
  attempts: number;
}

interface Attempt extends Pick<OwedCall, "id" | "attempts"> {
  batchId: string;
  error?: string;
  /** With an error: when to try again, unless the call is given up. */
  retryMs?: number;
}

export const findDueCalls = defineScript<{ batchId?: string }, { batchId: string; jobId: string }[]>("find-due-calls");
export const readCall = defineScript<{ batchId: string }, OwedCall | false>("read-call");
export const settleCall = defineScript<Attempt, boolean>("settle-call");
export const noteUnmadeCalls = defineScript<{ overdueMs: number; error: string }, true>("note-unmade-calls");
