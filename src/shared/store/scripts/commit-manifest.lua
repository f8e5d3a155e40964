-- Ends a batch whose manifest now stands at its destination.
-- Takes: batchId, uid, first ('manifest'), token, finishedAt (as the manifest gives it)
local call = require('call')
local lifecycle = require('lifecycle')
local records = require('records')
local tickets = require('tickets')

local args = call.args

local batch = records.find(args.batchId, args.uid)
if not tickets.isWanted(batch, args) then return call.reply({ committed = false }) end
call.evenIfFull()
redis.call('HDEL', batch.keys.tickets, args.first)
batch.manifestAt = args.finishedAt
lifecycle.endTrouble(batch)
lifecycle.advance(batch)
return call.reply({ committed = true, owesCall = batch.webhook and batch.finishedAt > 0 })
