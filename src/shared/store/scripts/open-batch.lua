-- Creates the batch, or finds the one of that id.
-- Takes: batchId, uid, priority, varied, retentionMs, abandonMs
local call = require('call')
local constants = require('constants')
local keys = require('keys')
local lifecycle = require('lifecycle')
local records = require('records')

local args, now = call.args, call.now

local batch = records.find(args.batchId)
if batch then return call.reply(batch) end

redis.call('HSET', keys.state, 'format', constants.FORMAT)
lifecycle.purgeExpired()
lifecycle.purge(args.batchId)
redis.call('HSET', keys.ofBatch(args.batchId).record, 'format', constants.FORMAT)
batch = records.read(args.batchId)
for _, field in ipairs({ 'uid', 'priority', 'varied', 'retentionMs', 'abandonMs' }) do batch[field] = args[field] end
for field in string.gmatch([[sealed cancelled total solved infeasible invalid failed backlogInstances backlogBytes
  reservedBytes cursor ticketsIssued startedAt retriedAt finishedAt]], '%a+') do batch[field] = 0 end
batch.createdAt = now
lifecycle.setExpiry(batch, now + batch.abandonMs)
redis.call('ZADD', keys.batches, redis.call('HINCRBY', keys.state, 'batchesCreated', 1), batch.id)
records.save(batch)
return call.reply(batch)
