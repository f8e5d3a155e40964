-- The figures of the whole queue, for its metrics.
-- Takes: nothing
local call = require('call')
local chunks = require('chunks')
local constants = require('constants')
local keys = require('keys')
local records = require('records')
local workers = require('workers')

local now = call.now

-- Until a chunk has been timed: about what small instances take.
local ASSUMED_MS_PER_BYTE = 3e-5

local oldest = now
local open = redis.call('ZRANGE', keys.open, 0, 999, 'WITHSCORES')
for i = 1, #open, 2 do
  -- No chunk of a batch is older than the batch's score, so the rest cannot hold the oldest.
  if tonumber(open[i + 1]) >= oldest then break end
  local batch = records.read(open[i])
  if batch and batch.format <= constants.FORMAT then
    for _, first in ipairs(redis.call('ZRANGE', batch.keys.pending, 0, redis.call('HLEN', batch.keys.tickets))) do
      local ticket = call.readJson(batch.keys.tickets, first)
      if not ticket or redis.call('EXISTS', keys.jobLock(ticket.jobId)) == 0 then
        oldest = math.min(oldest, chunks.queuedAt(batch, chunks.holding(batch, tonumber(first))))
        break
      end
    end
  end
end

local live, threads = workers.live(), 0
for _, worker in ipairs(live) do threads = threads + worker.threads end
local msPerByte = call.state('recentBytes') > 0
  and call.state('recentSolveMs') / call.state('recentBytes') or ASSUMED_MS_PER_BYTE
return call.reply({
  backlogInstances = call.state('backlogInstances'),
  backlogBytes = call.state('backlogBytes'),
  reservedBytes = call.state('reservedBytes'),
  backlogThreadSeconds = call.state('backlogBytes') * msPerByte / 1000,
  oldestWaitingSeconds = (now - oldest) / 1000,
  openBatches = redis.call('ZCARD', keys.open),
  workers = #live,
  threads = threads,
})
