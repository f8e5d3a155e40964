-- Goes through when Redis is full, so that an operator still sees who is there.
-- Takes: the worker's status
local call = require('call')
local constants = require('constants')
local keys = require('keys')
local workers = require('workers')

local args, now = call.args, call.now

call.evenIfFull()
args.seenAt = now
if redis.call('HSET', keys.workers, args.id, cjson.encode(args)) == 1 or now - call.state('recountedAt') >= 1000 then
  workers.recount()
  redis.call('HSET', keys.state, 'recountedAt', now)
end
redis.call('PEXPIRE', keys.workers, constants.WORKER_TIMEOUT_MS)
return call.reply(true)
