-- Declares the input complete. Only a sealed batch can become done.
-- Takes: batchId, uid, total
local call = require('call')
local lifecycle = require('lifecycle')
local records = require('records')

local args = call.args

local batch = records.requested()
if args.total < batch.total then call.refuse('shorter_input', batch.total) end
if args.total > batch.total then call.refuse('lost_writes') end
if batch.sealed == 1 then return call.reply({ record = batch, tickets = {} }) end
if batch.cancelled == 1 then call.refuse('batch_cancelled') end
call.evenIfFull()
batch.sealed = 1
lifecycle.keepAlive(batch)
return call.reply({ tickets = lifecycle.advance(batch), record = batch })
