-- Stops a batch, and gives the ids of its BullMQ jobs.
-- Takes: batchId
local call = require('call')
local lifecycle = require('lifecycle')
local records = require('records')
local tickets = require('tickets')

local batch = records.requested()
if batch.finishedAt > 0 then return call.reply({ record = batch, jobIds = {} }) end
call.evenIfFull()
local jobIds = tickets.jobIds(batch)
lifecycle.cancel(batch)
return call.reply({ record = batch, jobIds = jobIds })
