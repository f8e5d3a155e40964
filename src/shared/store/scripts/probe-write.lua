-- Fails as a real write would if Redis is full, a replica, or unable to use its disk.
-- Takes: nothing
local call = require('call')
local constants = require('constants')
local keys = require('keys')

redis.call('HSETNX', keys.state, 'format', constants.QUEUE_FORMAT)
return call.reply(true)
