-- A ticket says that a chunk is due to be in BullMQ, and as which job.
local call = require('call')
local records = require('records')

local args = call.args

local tickets = {}

function tickets.describe(batch, first, jobId)
  return { batchId = batch.id, uid = batch.uid, first = tonumber(first), jobId = jobId, priority = batch.priority }
end

-- A batch has only a window of its chunks in BullMQ, and each commit sends the next to the back of the queue. So
-- batches of equal priority take turns, however long they are. The window lets one batch fill every thread.
function tickets.dispatch(batch, due)
  local window = 2 * math.max(call.state('threads'), 1) + 1
  local room = window - redis.call('HLEN', batch.keys.tickets)
  if room <= 0 then return due end
  for _, first in ipairs(redis.call('ZRANGEBYSCORE', batch.keys.pending, batch.cursor, '+inf', 'LIMIT', 0, window)) do
    if room == 0 then break end
    batch.cursor = first + 1
    if redis.call('HEXISTS', batch.keys.tickets, first) == 0 then
      batch.ticketsIssued = batch.ticketsIssued + 1
      local jobId = 'chunk-' .. batch.uid .. '-' .. batch.ticketsIssued
      redis.call('HSET', batch.keys.tickets, first, cjson.encode({ jobId = jobId, deliveries = 0 }))
      due[#due + 1] = tickets.describe(batch, first, jobId)
      room = room - 1
    end
  end
  return due
end

function tickets.jobIds(batch)
  local jobIds = {}
  for i, ticket in ipairs(redis.call('HVALS', batch.keys.tickets)) do jobIds[i] = cjson.decode(ticket).jobId end
  return jobIds
end

-- The batch and the ticket of the job that the arguments name, unless that job is obsolete.
function tickets.delivered()
  local batch = records.find(args.batchId, args.uid)
  local ticket = batch and call.readJson(batch.keys.tickets, args.first)
  if ticket and ticket.jobId == args.jobId then return batch, ticket end
end

return tickets
