-- Removes a batch. One that has gone is no error, since a lost reply leaves it so.
-- Takes: batchId, uid
local call = require('call')
local lifecycle = require('lifecycle')
local records = require('records')
local tickets = require('tickets')

local args = call.args

local batch = records.find(args.batchId, args.uid)
if not batch then return call.reply({}) end
local jobIds = tickets.jobIds(batch)
lifecycle.purge(args.batchId)
return call.reply(jobIds)
