-- What batches hold outside Redis: a folder of objects in storage, and perhaps a destination.
local call = require('call')
local keys = require('keys')
local records = require('records')

local now = call.now

local holdings = {}

-- The batch that last took this destination, if it still exists.
function holdings.holderOf(destination)
  local holder = call.readJson(keys.holdings, 'destination:' .. destination)
  return holder and records.find(holder.id, holder.uid)
end

function holdings.take(batch, destination)
  redis.call('HSET', keys.holdings, 'uid:' .. batch.uid, batch.id,
    'batch:' .. batch.id, cjson.encode({ uid = batch.uid, destination = destination }))
  if destination then
    redis.call('HSET', keys.holdings, 'destination:' .. destination, cjson.encode({ id = batch.id, uid = batch.uid }))
  end
end

-- The destination that the batch holds, unless a later batch has taken it over.
function holdings.destinationOf(id)
  local held = call.readJson(keys.holdings, 'batch:' .. id)
  local holder = held and held.destination and call.readJson(keys.holdings, 'destination:' .. held.destination)
  return holder and holder.uid == held.uid and held.destination or nil
end

-- Goes by the id alone, since an expired batch has no record left. `releasedAt` makes a sweep due.
function holdings.release(id)
  local held = call.readJson(keys.holdings, 'batch:' .. id)
  if not held then return end
  if holdings.destinationOf(id) then redis.call('HDEL', keys.holdings, 'destination:' .. held.destination) end
  redis.call('HDEL', keys.holdings, 'uid:' .. held.uid, 'batch:' .. id)
  redis.call('HSET', keys.state, 'releasedAt', now)
end

function holdings.isHeld(uid)
  local id = redis.call('HGET', keys.holdings, 'uid:' .. uid)
  return id and redis.call('HGET', keys.ofBatch(id).record, 'uid') == uid
end

return holdings
