-- Takes a worker off the list.
-- Takes: id
local call = require('call')
local keys = require('keys')
local workers = require('workers')

local args = call.args

redis.call('HDEL', keys.workers, args.id)
workers.recount()
return call.reply(true)
