import type { BatchRecord, BatchRef, Ticket } from "./records.js";
import { defineScript } from "./script.js";

/** Takes the same time for any batch: nothing is written for the pending chunks, which from now on read as cancelled. */
export const cancelBatch = defineScript<{ batchId: string }, { record: BatchRecord; jobIds: string[] }>(`
local batch = requireBatch()
if batch.finishedAt > 0 then return reply({ record = batch, jobIds = {} }) end
evenIfFull()
local jobIds = jobIdsOf(batch)
redis.call('UNLINK', batch.keys.tickets)
countBatchInQueue(batch, -1)
batch.cancelled = 1
settle(batch)
return reply({ record = batch, jobIds = jobIds })
`);

/** Makes cancelled chunks, and chunks with failed results, pending again. Their other results stay as they are. */
export const retryBatch = defineScript<{ batchId: string }, { record: BatchRecord; tickets: Ticket[] }>(`
local batch = requireBatch()
if batch.cancelled == 0 and batch.failed == 0 then return reply({ record = batch, tickets = {} }) end

if batch.finishedAt > 0 then batch.retriedAt = now end
redis.call('HSET', batch.keys.record, 'retriedAt', batch.retriedAt)
for _, key in pairs(batch.keys) do redis.call('PERSIST', key) end
if batch.cancelled == 1 then countBatchInQueue(batch, 1) end

local failures = redis.call('HGETALL', batch.keys.failures)
for i = 1, #failures, 2 do
  local first = tonumber(failures[i])
  if redis.call('ZADD', batch.keys.pending, first, first) == 1 then
    addToBacklog(batch, 1, cjson.decode(failures[i + 1]).failed, chunkHolding(batch, first))
  end
end
batch.cancelled, batch.failed, batch.finishedAt, batch.cursor = 0, 0, 0, 0
setExpiry(batch, batch.sealed == 1 and 0 or now + batch.abandonMs)
local tickets = dispatch(batch, {})
settle(batch)
return reply({ record = batch, tickets = tickets })
`);

/** Gives the ids of the batch's BullMQ jobs. A batch that has gone is no error, since a lost reply leaves it so. */
export const deleteBatch = defineScript<BatchRef, string[]>(`
local batch = findBatch(args.batchId, args.uid)
if not batch then return reply({}) end
local jobIds = jobIdsOf(batch)
purge(args.batchId)
return reply(jobIds)
`);
