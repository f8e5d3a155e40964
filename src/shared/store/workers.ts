import type { WorkerStatus } from "../../model/batch.js";
import type { RedisLink } from "../redis/link.js";
import { isoTime } from "./records.js";
import { defineScript, listOf } from "./script.js";

export type Heartbeat = Omit<WorkerStatus, "seenAt">;

/** `callOverdueMs` is there while a call to a webhook is due. */
export const sendHeartbeat = defineScript<Heartbeat, { callOverdueMs?: number }>("send-heartbeat");

export const signOff = defineScript<{ id: string }, true>("sign-off");

const readWorkers = defineScript<object, (Heartbeat & { seenAt: number })[]>("read-workers");

export async function listWorkers(link: RedisLink): Promise<WorkerStatus[]> {
  return listOf((await readWorkers(link, {})).value)
    .map(({ id, host, pid, threads, busyThreads, startedAt, seenAt }) => ({
      id,
      host,
      pid,
      threads,
      busyThreads,
      startedAt,
      seenAt: isoTime(seenAt),
    }))
    .sort((one, other) => one.startedAt.localeCompare(other.startedAt));
}
