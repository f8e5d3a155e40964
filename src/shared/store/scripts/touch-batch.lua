-- Tells that the producer is still there, though it has nothing to send.
-- Takes: batchId, uid
local call = require('call')
local lifecycle = require('lifecycle')
local records = require('records')

local batch = records.requested()
if batch.sealed == 1 then return call.reply(true) end
if batch.cancelled == 1 then call.refuse('batch_cancelled') end
call.evenIfFull()
lifecycle.keepAlive(batch)
records.save(batch)
return call.reply(true)
