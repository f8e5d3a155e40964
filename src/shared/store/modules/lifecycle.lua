-- Moves a batch to its end, and removes it.
local backlog = require('backlog')
local call = require('call')
local chunks = require('chunks')
local constants = require('constants')
local keys = require('keys')
local records = require('records')
local uploads = require('uploads')

local now = call.now

local lifecycle = {}

function lifecycle.setExpiry(batch, at)
  batch.expiresAt = at
  if at > 0 then redis.call('ZADD', keys.expiries, at, batch.id) else redis.call('ZREM', keys.expiries, batch.id) end
end

-- The last step of every change: files the batch by the work that it has left, ends it if that is none, and saves it.
function lifecycle.settle(batch)
  local head = batch.cancelled == 0 and redis.call('ZRANGE', batch.keys.pending, 0, 0)[1]
  if head then
    redis.call('ZADD', keys.open, chunks.queuedAt(batch, chunks.holding(batch, tonumber(head))), batch.id)
  else
    redis.call('ZREM', keys.open, batch.id)
  end
  local ends = batch.finishedAt == 0 and (batch.cancelled == 1 or (batch.sealed == 1 and not head))
  if ends then
    batch.finishedAt = now
    lifecycle.setExpiry(batch, now + batch.retentionMs)
    if batch.backlogInstances + batch.failed == 0 then redis.call('UNLINK', batch.keys.input) end
  end
  records.save(batch)
  if ends then
    for _, key in pairs(batch.keys) do redis.call('PEXPIREAT', key, batch.expiresAt) end
  end
  records.announce(batch.id)
end

-- UNLINK frees the memory on another thread, so a batch of any size goes at once.
function lifecycle.purge(id)
  local batch = records.read(id)
  for _, key in pairs(keys.ofBatch(id)) do redis.call('UNLINK', key) end
  for _, key in ipairs({ keys.batches, keys.open, keys.expiries }) do redis.call('ZREM', key, id) end
  for _, upload in ipairs(uploads.live()) do
    if upload.batchId == id then uploads.drop(upload) end
  end
  if batch and batch.cancelled == 0 then backlog.countBatch(batch, -1) end
  records.announce(id)
end

function lifecycle.purgeExpired()
  uploads.live()
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', keys.expiries, '-inf', now, 'LIMIT', 0, 200)) do
    local batch = records.read(id)
    if not batch or batch.format <= constants.FORMAT then lifecycle.purge(id) end
  end
end

return lifecycle
