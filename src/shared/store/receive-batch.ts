import type { BatchRecord, BatchRef } from "./records.js";
import { defineScript } from "./script.js";

interface Opening extends BatchRef {
  priority: number;
  varied: string;
  retentionMs: number;
  abandonMs: number;
}

/** Creates the batch, or finds the one of that id. The record has the caller's uid only if the caller created it. */
export const openBatch = defineScript<Opening, BatchRecord>(`
local batch = findBatch(args.batchId)
if batch then return reply(batch) end

redis.call('HSET', stateKey, 'format', FORMAT)
purgeExpired()
purge(args.batchId)
redis.call('HSET', keysOf(args.batchId).record, 'format', FORMAT)
batch = readRecord(args.batchId)
for _, field in ipairs({ 'uid', 'priority', 'varied', 'retentionMs', 'abandonMs' }) do batch[field] = args[field] end
for field in string.gmatch([[sealed cancelled total solved infeasible invalid failed backlogInstances backlogBytes
  reservedBytes cursor ticketsIssued startedAt retriedAt finishedAt]], '%a+') do batch[field] = 0 end
batch.createdAt = now
setExpiry(batch, now + batch.abandonMs)
redis.call('ZADD', batchesKey, redis.call('HINCRBY', stateKey, 'batchesCreated', 1), batch.id)
save(batch)
return reply(batch)
`);

/** Tells that the producer is still there, though it has nothing to send. */
export const touchBatch = defineScript<BatchRef, true>(`
local batch = requireBatch()
if batch.sealed == 1 then return reply(true) end
if batch.cancelled == 1 then refuse('batch_cancelled') end
evenIfFull()
setExpiry(batch, now + batch.abandonMs)
save(batch)
return reply(true)
`);

/** Declares the input complete. Only a sealed batch can become done. */
export const sealBatch = defineScript<BatchRef & { total: number }, BatchRecord>(`
local batch = requireBatch()
if args.total < batch.total then refuse('shorter_input', batch.total) end
if args.total > batch.total then refuse('lost_writes') end
if batch.sealed == 1 then return reply(batch) end
if batch.cancelled == 1 then refuse('batch_cancelled') end
evenIfFull()
batch.sealed = 1
setExpiry(batch, 0)
settle(batch)
return reply(batch)
`);
