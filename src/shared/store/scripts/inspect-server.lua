-- Redis's memory, and the settings that decide whether it can lose work.
-- Takes: nothing
local call = require('call')
local server = require('server')

local memory = server.info('memory')
return call.reply({
  evictionPolicy = memory('maxmemory_policy'),
  usedBytes = server.memoryInUse(memory),
  maxBytes = tonumber(memory('maxmemory')) or 0,
  appendOnly = server.info('persistence')('aof_enabled') == '1',
})
