-- Removes everything under the prefix. Only for a throwaway queue, whose worker has stopped.
-- Gives the queue's id, if it has used storage.
-- Takes: nothing
local call = require('call')
local keys = require('keys')
local lifecycle = require('lifecycle')

call.evenIfFull()
for _, id in ipairs(redis.call('ZRANGE', keys.batches, 0, -1)) do lifecycle.purge(id) end
local jobIds = redis.call('ZUNION', 2, keys.bull('prioritized'), keys.bull('delayed'))
for _, list in ipairs({ 'wait', 'active' }) do
  for _, jobId in ipairs(redis.call('LRANGE', keys.bull(list), 0, -1)) do table.insert(jobIds, jobId) end
end
for _, jobId in ipairs(jobIds) do redis.call('UNLINK', keys.bull(jobId), keys.jobLock(jobId)) end
for name in string.gmatch('prioritized delayed wait active stalled stalled-check marker meta id pc events', '%S+') do
  redis.call('UNLINK', keys.bull(name))
end
local queueId = redis.call('HGET', keys.state, 'queueId')
redis.call('UNLINK', keys.state, keys.workers)
return call.reply(queueId)
