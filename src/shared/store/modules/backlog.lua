-- The work that awaits its results, counted for each batch and for the whole queue.
local keys = require('keys')

-- Input in storage is counted apart from input in Redis, because only the latter makes producers wait.
local FIELDS = { 'backlogInstances', 'backlogBytes', 'reservedBytes', 'storedBytes', 'searchMs' }

local backlog = {}

local function addToQueue(field, sign, amount)
  if amount ~= 0 then redis.call('HINCRBY', keys.state, field, sign * amount) end
end

function backlog.add(batch, sign, amounts)
  for field, amount in pairs(amounts) do
    if amount ~= 0 then batch[field] = batch[field] + sign * amount end
    addToQueue(field, sign, amount)
  end
end

function backlog.addChunk(batch, sign, instances, chunk)
  backlog.add(batch, sign, {
    backlogInstances = instances,
    [batch.plan and 'storedBytes' or 'backlogBytes'] = chunk.bytes,
    reservedBytes = chunk.reserved,
    searchMs = chunk.searchMs,
  })
end

function backlog.countBatch(batch, sign)
  for _, field in ipairs(FIELDS) do addToQueue(field, sign, batch[field]) end
end

return backlog
