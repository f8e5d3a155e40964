-- Goes through when Redis is full, so that an operator still sees who is there. However many workers there are, their
-- records are read about once a second in all. The reply tells if a call to a webhook is due.
-- Takes: the worker's status
local call = require('call')
local constants = require('constants')
local keys = require('keys')
local webhooks = require('webhooks')
local workers = require('workers')

local args, now = call.args, call.now

call.evenIfFull()
args.seenAt = now
local isNew = redis.call('HSET', keys.workers, args.id, cjson.encode(args)) == 1
if math.abs(now - call.state('recountedAt')) >= 1000 then
  workers.recount()
elseif isNew then
  redis.call('HINCRBY', keys.state, 'threads', args.threads)
end
redis.call('PEXPIRE', keys.workers, constants.WORKER_TIMEOUT_MS)
return call.reply({ callOverdueMs = webhooks.overdueMs() })
