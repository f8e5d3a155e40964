import type { BatchStatus } from "../../model/batch.js";

/** Names one batch for good: its id may be used again after a delete, its uid never. */
export interface BatchRef {
  batchId: string;
  uid: string;
}

/** A batch's hash in Redis. Times are milliseconds by Redis's clock, and 0 where unset. */
export interface BatchRecord {
  uid: string;
  priority: number;
  /** A JSON list of fields. */
  varied: string;
  sealed: 0 | 1;
  cancelled: 0 | 1;
  total: number;
  solved: number;
  infeasible: number;
  invalid: number;
  failed: number;
  /** Instances without a result. In a cancelled batch, these are the cancelled ones. */
  backlogInstances: number;
  createdAt: number;
  startedAt: number;
  finishedAt: number;
  expiresAt: number;
}

export interface ChunkDescriptor {
  first: number;
  count: number;
  /** Of the instances alone, whatever file they came from. */
  digest: string;
  bytes: number;
  /** Bytes set aside for its results. */
  reserved: number;
  parts: number;
  /** Keeps apart the parts of two producers that send the same batch at once. */
  writer: string;
  /** For one instance of several parts: its id, meta and varied values as JSON, so that no reader has to fetch it. */
  identity?: string;
}

/** A chunk that is due to be in BullMQ. */
export interface Ticket extends BatchRef {
  first: number;
  jobId: string;
  priority: number;
}

function stateOf(record: BatchRecord): BatchStatus["state"] {
  if (record.cancelled) return "cancelled";
  if (!record.sealed) return "receiving";
  if (record.finishedAt) return "done";
  return record.startedAt ? "running" : "queued";
}

export const isoTime = (ms: number): string => new Date(ms).toISOString();

export function statusOf(id: string, record: BatchRecord): BatchStatus {
  const { total, solved, infeasible, invalid, failed, priority, startedAt, finishedAt, expiresAt } = record;
  const varied = JSON.parse(record.varied) as string[];
  return {
    id,
    state: stateOf(record),
    total,
    counts: { solved, infeasible, invalid, failed, cancelled: record.cancelled ? record.backlogInstances : 0 },
    priority,
    ...(varied.length > 0 && { varied }),
    createdAt: isoTime(record.createdAt),
    ...(startedAt > 0 && { startedAt: isoTime(startedAt) }),
    ...(finishedAt > 0 && { finishedAt: isoTime(finishedAt) }),
    ...(expiresAt > 0 && { expiresAt: isoTime(expiresAt) }),
  };
}
