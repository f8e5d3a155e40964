import type { WorkerStatus } from "../batch.js";
import type { RedisLink } from "../redis/link.js";
import { isoTime } from "./records.js";
import { defineScript, listOf } from "./script.js";

export type Heartbeat = Omit<WorkerStatus, "seenAt">;

const RECOUNT = `
local live, gone = liveWorkers()
for _, worker in ipairs(gone) do redis.call('HDEL', workersKey, worker.id) end
local threads = 0
for _, worker in ipairs(live) do threads = threads + worker.threads end
redis.call('HSET', stateKey, 'threads', threads)
`;

/** Goes through when Redis is full, so that an operator still sees who is there. */
export const sendHeartbeat = defineScript<Heartbeat, true>(`
evenIfFull()
args.seenAt = now
if redis.call('HSET', workersKey, args.id, cjson.encode(args)) == 1 or now - state('recountedAt') >= 1000 then
  ${RECOUNT}
  redis.call('HSET', stateKey, 'recountedAt', now)
end
redis.call('PEXPIRE', workersKey, WORKER_TIMEOUT_MS)
return reply(true)
`);

export const signOff = defineScript<{ id: string }, true>(`
redis.call('HDEL', workersKey, args.id)
${RECOUNT}
return reply(true)
`);

const readWorkers = defineScript<object, (Heartbeat & { seenAt: number })[]>(`return reply((liveWorkers()))`);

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
