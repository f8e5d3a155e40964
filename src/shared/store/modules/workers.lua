-- The workers, as their heartbeats show them.
local call = require('call')
local constants = require('constants')
local keys = require('keys')

local now = call.now

local workers = {}

function workers.live()
  local live, gone = {}, {}
  for _, json in ipairs(redis.call('HVALS', keys.workers)) do
    local worker = cjson.decode(json)
    table.insert(now - worker.seenAt <= constants.WORKER_TIMEOUT_MS and live or gone, worker)
  end
  return live, gone
end

function workers.recount()
  local live, gone = workers.live()
  for _, worker in ipairs(gone) do redis.call('HDEL', keys.workers, worker.id) end
  local threads = 0
  for _, worker in ipairs(live) do threads = threads + worker.threads end
  redis.call('HSET', keys.state, 'threads', threads, 'recountedAt', now)
end

return workers
