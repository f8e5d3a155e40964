-- What Redis says about itself.

local server = {}

-- Managed hosts forbid CONFIG, and INFO in a script reaches the cluster node that holds the queue.
function server.info(section)
  local text = redis.call('INFO', section)
  return function(field) return string.match(text, '\n' .. field .. ':([^\r\n]*)') end
end

-- As Redis holds it against maxmemory: without the buffers of the append-only file and of replicas.
function server.memoryInUse(memory)
  return tonumber(memory('used_memory')) - (tonumber(memory('mem_not_counted_for_evict')) or 0)
end

return server
