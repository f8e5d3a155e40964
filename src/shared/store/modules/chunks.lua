-- What a batch knows of its chunks.
local backlog = require('backlog')
local call = require('call')

local chunks = {}

-- Makes the chunk the batch's next, and pending.
function chunks.add(batch, chunk)
  chunk.first, chunk.at = batch.total, call.now
  if batch.hasDestination == 1 then chunk.number = redis.call('ZCARD', batch.keys.chunks) end
  redis.call('ZADD', batch.keys.chunks, chunk.first, cjson.encode(chunk))
  redis.call('ZADD', batch.keys.pending, chunk.first, chunk.first)
  batch.total = batch.total + chunk.count
  backlog.addChunk(batch, 1, chunk.count, chunk)
end

-- Refuses a chunk from a producer, unless it is the one that the batch lacks next.
function chunks.requireNext(batch, chunk)
  if batch.sealed == 1 then call.refuse('longer_input', batch.total) end
  if batch.cancelled == 1 then call.refuse('batch_cancelled') end
  if chunk.first > batch.total then call.refuse('lost_writes') end
end

function chunks.holding(batch, index)
  if index >= batch.total then return nil end
  return cjson.decode(redis.call('ZREVRANGEBYSCORE', batch.keys.chunks, index, '-inf', 'LIMIT', 0, 1)[1])
end

function chunks.isPending(batch, first) return redis.call('ZSCORE', batch.keys.pending, first) ~= false end

function chunks.queuedAt(batch, chunk) return math.max(chunk.at, batch.retriedAt) end

-- A retry starts a chunk's next round. Results from an earlier round must not overwrite what it has kept.
function chunks.roundOf(batch, first)
  local failure = call.readJson(batch.keys.failures, first)
  return failure and failure.round or 0
end

function chunks.awaitsCommit(batch, first, round)
  return batch ~= nil and batch.cancelled == 0 and chunks.isPending(batch, first)
    and chunks.roundOf(batch, first) == round
end

return chunks
