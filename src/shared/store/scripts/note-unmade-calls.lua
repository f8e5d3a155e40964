-- For a worker that cannot make calls: says why in the status of each batch whose call no other worker has tried.
-- Takes: overdueMs, error
local call = require('call')
local keys = require('keys')
local records = require('records')

local args, now = call.args, call.now

call.evenIfFull()
-- Only the newest calls, since older ones have their note already.
for _, id in ipairs(redis.call('ZREVRANGEBYSCORE', keys.callTimes, now - args.overdueMs, '-inf', 'LIMIT', 0, 100)) do
  local batch = records.find(id)
  if batch and batch.webhook and batch.finishedAt > 0 and not batch.webhookOutcome then
    batch.webhookOutcome = cjson.encode({ state = 'pending', attempts = 0, error = args.error })
    records.save(batch)
  end
end
return call.reply(true)
