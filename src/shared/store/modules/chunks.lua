-- What a batch knows of its chunks.
local call = require('call')

local chunks = {}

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
