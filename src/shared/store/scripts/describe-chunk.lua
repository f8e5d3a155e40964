-- The descriptor of the chunk that starts at an index.
-- Takes: batchId, uid, first
local call = require('call')
local chunks = require('chunks')
local records = require('records')

local args = call.args

local chunk = chunks.holding(records.requested(), args.first)
if not chunk or chunk.first ~= args.first then call.refuse('lost_writes') end
return call.reply(chunk)
