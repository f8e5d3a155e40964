-- A batch's record: its state and counts.
local call = require('call')
local constants = require('constants')
local keys = require('keys')

local args, now = call.args, call.now

local TEXT_FIELDS = { uid = true, varied = true }

local records = {}

function records.read(id)
  local own = keys.ofBatch(id)
  local fields = redis.call('HGETALL', own.record)
  if #fields == 0 then return nil end
  local batch = {}
  for i = 1, #fields, 2 do
    batch[fields[i]] = TEXT_FIELDS[fields[i]] and fields[i + 1] or tonumber(fields[i + 1])
  end
  return setmetatable(batch, { __index = { id = id, keys = own } })
end

function records.hasExpired(batch) return batch.expiresAt > 0 and batch.expiresAt <= now end

-- An id can be deleted and used again. The uid tells the two batches apart.
function records.find(id, uid)
  local batch = records.read(id)
  if not batch then return nil end
  if batch.format > constants.FORMAT then call.refuse('unsupported_format', batch.format) end
  if records.hasExpired(batch) or (uid and batch.uid ~= uid) then return nil end
  return batch
end

function records.requested() return records.find(args.batchId, args.uid) or call.refuse('unknown_batch') end

function records.save(batch)
  local fields = {}
  for name, value in pairs(batch) do
    fields[#fields + 1] = name
    fields[#fields + 1] = value
  end
  redis.call('HSET', batch.keys.record, unpack(fields))
end

-- Only a hint to readers, who also poll, so a user without the right to publish loses nothing but time.
function records.announce(id) redis.pcall('PUBLISH', keys.progressChannel(id), '') end

return records
