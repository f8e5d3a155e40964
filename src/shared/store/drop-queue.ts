import { defineScript } from "./script.js";

/** Removes everything under the prefix. Only for a throwaway queue, whose worker has stopped. */
export const dropQueue = defineScript<object, true>(`
evenIfFull()
for _, id in ipairs(redis.call('ZRANGE', batchesKey, 0, -1)) do purge(id) end
local jobIds = redis.call('ZRANGE', bullKey('prioritized'), 0, -1)
for _, list in ipairs({ 'wait', 'active' }) do
  for _, jobId in ipairs(redis.call('LRANGE', bullKey(list), 0, -1)) do table.insert(jobIds, jobId) end
end
for _, jobId in ipairs(jobIds) do redis.call('UNLINK', bullKey(jobId), jobLockKey(jobId)) end
for name in string.gmatch('prioritized wait active stalled stalled-check marker meta id pc events', '%S+') do
  redis.call('UNLINK', bullKey(name))
end
redis.call('UNLINK', stateKey, workersKey)
return reply(true)
`);
