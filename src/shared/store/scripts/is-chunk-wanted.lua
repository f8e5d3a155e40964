-- False once the batch is cancelled or deleted, or another worker has committed the chunk.
-- Takes: batchId, uid, first, round
local call = require('call')
local chunks = require('chunks')
local records = require('records')

local args = call.args

return call.reply(chunks.awaitsCommit(records.find(args.batchId, args.uid), args.first, args.round))
