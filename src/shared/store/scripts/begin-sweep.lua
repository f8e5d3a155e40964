-- Lets one worker remove the folders of batches that are gone, if one has gone or the last sweep is long ago.
-- Gives that worker the queue's id, and all others false.
-- Takes: storage
local call = require('call')
local keys = require('keys')

local args, now = call.args, call.now

local EVERY_MS, AT_MOST_EVERY_MS = 60000, 1000

local queueId = redis.call('HGET', keys.state, 'queueId')
local field = 'sweptAt:' .. args.storage
local sweptAt = call.state(field)
local pauseMs = call.state('releasedAt') >= sweptAt and AT_MOST_EVERY_MS or EVERY_MS
if not queueId or math.abs(now - sweptAt) < pauseMs then return call.reply(false) end
call.evenIfFull()
redis.call('HSET', keys.state, field, now)
return call.reply(queueId)
