-- Takes the same time for any batch: nothing is written for the pending chunks, which from now on read as cancelled.
-- Takes: batchId
local backlog = require('backlog')
local call = require('call')
local lifecycle = require('lifecycle')
local records = require('records')
local tickets = require('tickets')

local batch = records.requested()
if batch.finishedAt > 0 then return call.reply({ record = batch, jobIds = {} }) end
call.evenIfFull()
local jobIds = tickets.jobIds(batch)
redis.call('UNLINK', batch.keys.tickets)
backlog.countBatch(batch, -1)
batch.cancelled = 1
lifecycle.settle(batch)
return call.reply({ record = batch, jobIds = jobIds })
