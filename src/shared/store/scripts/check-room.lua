-- Lets a waiting producer ask without sending its chunk each time.
-- Takes: batchId, uid, chunk, maxBacklogBytes, memory
local call = require('call')
local records = require('records')
local room = require('room')

local args = call.args

return call.reply(room.check(records.requested(), args.chunk))
