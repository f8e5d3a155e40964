// The part of the prelude that moves a batch through its life. It builds on the functions of prelude.ts.

/** A chunk's parts are freed when its producer has sent none for this long. One that was only slow starts over. */
const UPLOAD_LEASE_MS = 15_000;

export const UPLOADS = `
local function dropUpload(upload)
  for part = 0, upload.chunk.parts - 1 do redis.call('HDEL', keysOf(upload.batchId).input, inputField(upload.chunk, part)) end
  redis.call('HDEL', uploadsKey, upload.chunk.writer)
end

-- Frees the others.
local function liveUploads()
  local live = {}
  for _, json in ipairs(redis.call('HVALS', uploadsKey)) do
    local upload = cjson.decode(json)
    if now - upload.at <= ${UPLOAD_LEASE_MS} then table.insert(live, upload) else dropUpload(upload) end
  end
  return live
end
`;

export const LIFECYCLE = `
local function addToQueueBacklog(sign, instances, bytes, reserved)
  -- Subtracting from 0 avoids Lua's negative zero, which Redis does not take for an integer.
  local function signed(amount) return sign > 0 and amount or 0 - amount end
  redis.call('HINCRBY', stateKey, 'backlogInstances', signed(instances))
  redis.call('HINCRBY', stateKey, 'backlogBytes', signed(bytes))
  redis.call('HINCRBY', stateKey, 'reservedBytes', signed(reserved))
end

local function addToBacklog(batch, sign, instances, chunk)
  batch.backlogInstances = batch.backlogInstances + sign * instances
  batch.backlogBytes = batch.backlogBytes + sign * chunk.bytes
  batch.reservedBytes = batch.reservedBytes + sign * chunk.reserved
  addToQueueBacklog(sign, instances, chunk.bytes, chunk.reserved)
end

local function countBatchInQueue(batch, sign)
  addToQueueBacklog(sign, batch.backlogInstances, batch.backlogBytes, batch.reservedBytes)
end

local function setExpiry(batch, at)
  batch.expiresAt = at
  if at > 0 then redis.call('ZADD', expiriesKey, at, batch.id) else redis.call('ZREM', expiriesKey, batch.id) end
end

-- The last step of every change: files the batch by the work that it has left, ends it if that is none, and saves it.
local function settle(batch)
  local head = batch.cancelled == 0 and redis.call('ZRANGE', batch.keys.pending, 0, 0)[1]
  if head then
    redis.call('ZADD', openKey, queuedAt(batch, chunkHolding(batch, tonumber(head))), batch.id)
  else
    redis.call('ZREM', openKey, batch.id)
  end
  local ends = batch.finishedAt == 0 and (batch.cancelled == 1 or (batch.sealed == 1 and not head))
  if ends then
    batch.finishedAt = now
    setExpiry(batch, now + batch.retentionMs)
    if batch.backlogInstances + batch.failed == 0 then redis.call('UNLINK', batch.keys.input) end
  end
  save(batch)
  if ends then
    for _, key in pairs(batch.keys) do redis.call('PEXPIREAT', key, batch.expiresAt) end
  end
  announce(batch.id)
end

local function jobIdsOf(batch)
  local jobIds = {}
  for i, ticket in ipairs(redis.call('HVALS', batch.keys.tickets)) do jobIds[i] = cjson.decode(ticket).jobId end
  return jobIds
end

-- UNLINK frees the memory on another thread, so a batch of any size goes at once.
local function purge(id)
  local batch = readRecord(id)
  for _, key in pairs(keysOf(id)) do redis.call('UNLINK', key) end
  for _, key in ipairs({ batchesKey, openKey, expiriesKey }) do redis.call('ZREM', key, id) end
  for _, upload in ipairs(liveUploads()) do
    if upload.batchId == id then dropUpload(upload) end
  end
  if batch and batch.cancelled == 0 then countBatchInQueue(batch, -1) end
  announce(id)
end

local function purgeExpired()
  liveUploads()
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', expiriesKey, '-inf', now, 'LIMIT', 0, 200)) do
    local batch = readRecord(id)
    if not batch or batch.format <= FORMAT then purge(id) end
  end
end
`;

export const DISPATCH = `
local function ticketFor(batch, first, jobId)
  return { batchId = batch.id, uid = batch.uid, first = tonumber(first), jobId = jobId, priority = batch.priority }
end

-- A batch has only a window of its chunks in BullMQ, and each commit sends the next to the back of the queue. So batches
-- of equal priority take turns, however long they are. The window is wide enough for one batch to fill every thread.
local function dispatch(batch, tickets)
  local window = 2 * math.max(state('threads'), 1) + 1
  local room = window - redis.call('HLEN', batch.keys.tickets)
  if room <= 0 then return tickets end
  for _, first in ipairs(redis.call('ZRANGEBYSCORE', batch.keys.pending, batch.cursor, '+inf', 'LIMIT', 0, window)) do
    if room == 0 then break end
    batch.cursor = first + 1
    if redis.call('HEXISTS', batch.keys.tickets, first) == 0 then
      batch.ticketsIssued = batch.ticketsIssued + 1
      local jobId = 'chunk-' .. batch.uid .. '-' .. batch.ticketsIssued
      redis.call('HSET', batch.keys.tickets, first, cjson.encode({ jobId = jobId, deliveries = 0 }))
      tickets[#tickets + 1] = ticketFor(batch, first, jobId)
      room = room - 1
    end
  end
  return tickets
end
`;
