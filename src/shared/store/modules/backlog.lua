-- The work that awaits its results, counted for each batch and for the whole queue.
local keys = require('keys')

local backlog = {}

local function addToQueueBacklog(sign, instances, bytes, reserved)
  -- Subtracting from 0 avoids Lua's negative zero, which Redis does not take for an integer.
  local function signed(amount) return sign > 0 and amount or 0 - amount end
  redis.call('HINCRBY', keys.state, 'backlogInstances', signed(instances))
  redis.call('HINCRBY', keys.state, 'backlogBytes', signed(bytes))
  redis.call('HINCRBY', keys.state, 'reservedBytes', signed(reserved))
end

function backlog.add(batch, sign, instances, chunk)
  batch.backlogInstances = batch.backlogInstances + sign * instances
  batch.backlogBytes = batch.backlogBytes + sign * chunk.bytes
  batch.reservedBytes = batch.reservedBytes + sign * chunk.reserved
  addToQueueBacklog(sign, instances, chunk.bytes, chunk.reserved)
end

function backlog.countBatch(batch, sign)
  addToQueueBacklog(sign, batch.backlogInstances, batch.backlogBytes, batch.reservedBytes)
end

return backlog
