-- Keeps what the producer ignored or skipped in the input, for the batch's status.
-- Takes: batchId, uid, notices
local call = require('call')
local records = require('records')

local args = call.args

local batch = records.requested()
records.addNotices(batch, args.notices)
records.save(batch)
return call.reply(true)
