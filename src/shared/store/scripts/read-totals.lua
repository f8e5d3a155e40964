-- The queue's totals that are needed to judge a reading of Redis's memory.
-- Takes: nothing
local call = require('call')
local keys = require('keys')

return call.reply({
  admittedBytes = call.state('admittedBytes'),
  holdsInput = call.state('backlogBytes') + redis.call('HLEN', keys.uploads) > 0,
  reservedBytes = call.state('reservedBytes'),
})
