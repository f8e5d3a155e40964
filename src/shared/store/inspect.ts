import { SlackqError } from "../errors.js";
import type { RedisLink } from "../redis/link.js";
import { defineScript } from "./script.js";

export interface ServerState {
  evictionPolicy?: string;
  usedBytes: number;
  /** 0 where Redis has no limit. */
  maxBytes: number;
  appendOnly: boolean;
}

export const inspectServer = defineScript<object, ServerState>(`
local memory = serverInfo('memory')
return reply({
  evictionPolicy = memory('maxmemory_policy'),
  usedBytes = memoryInUse(memory),
  maxBytes = tonumber(memory('maxmemory')) or 0,
  appendOnly = serverInfo('persistence')('aof_enabled') == '1',
})
`);

/** Fails as a real write would if Redis is full, a replica, or unable to use its disk. */
export const probeWrite = defineScript<object, true>(`
redis.call('HSETNX', stateKey, 'format', FORMAT)
return reply(true)
`);

/** Only writers insist on this: nobody is kept from reading, or deleting, what an unsafe Redis holds. */
export async function requireSafeServer(link: RedisLink, allowEviction: boolean): Promise<ServerState> {
  const { value: server } = await inspectServer(link, {});
  if (allowEviction || (server.evictionPolicy ?? "noeviction") === "noeviction") return server;
  throw new SlackqError(
    "redis_unsafe",
    `Redis at ${link.address.label} may evict keys (its maxmemory-policy is ${server.evictionPolicy}), which would ` +
      "lose work. Set maxmemory-policy to noeviction, or accept the risk with --allow-eviction.",
  );
}

export interface QueueState {
  backlogInstances: number;
  backlogBytes: number;
  reservedBytes: number;
  /** What the backlog would take one thread, at the speed of recent commits. */
  backlogThreadSeconds: number;
  /** Of the oldest chunk that no worker has taken; 0 if there is none. */
  oldestWaitingSeconds: number;
  openBatches: number;
  workers: number;
  threads: number;
}

/** Until a chunk has been timed: about what small instances take. */
const ASSUMED_MS_PER_BYTE = 3e-5;

export const inspectQueue = defineScript<object, QueueState>(`
local oldest = now
local open = redis.call('ZRANGE', openKey, 0, 999, 'WITHSCORES')
for i = 1, #open, 2 do
  -- No chunk of a batch is older than the batch's score, so the rest cannot hold the oldest.
  if tonumber(open[i + 1]) >= oldest then break end
  local batch = readRecord(open[i])
  if batch and batch.format <= FORMAT then
    for _, first in ipairs(redis.call('ZRANGE', batch.keys.pending, 0, redis.call('HLEN', batch.keys.tickets))) do
      local ticket = readJson(batch.keys.tickets, first)
      if not ticket or redis.call('EXISTS', jobLockKey(ticket.jobId)) == 0 then
        oldest = math.min(oldest, queuedAt(batch, chunkHolding(batch, tonumber(first))))
        break
      end
    end
  end
end

local workers, threads = liveWorkers(), 0
for _, worker in ipairs(workers) do threads = threads + worker.threads end
local msPerByte = state('recentBytes') > 0 and state('recentSolveMs') / state('recentBytes') or ${ASSUMED_MS_PER_BYTE}
return reply({
  backlogInstances = state('backlogInstances'),
  backlogBytes = state('backlogBytes'),
  reservedBytes = state('reservedBytes'),
  backlogThreadSeconds = state('backlogBytes') * msPerByte / 1000,
  oldestWaitingSeconds = (now - oldest) / 1000,
  openBatches = redis.call('ZCARD', openKey),
  workers = #workers,
  threads = threads,
})
`);
