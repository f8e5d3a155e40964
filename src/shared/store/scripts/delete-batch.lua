-- Removes a batch, and tells what it had outside the store. One that has gone is no error: a lost reply leaves it so.
-- Takes: batchId, uid
local call = require('call')
local holdings = require('holdings')
local lifecycle = require('lifecycle')
local records = require('records')
local tickets = require('tickets')
local webhooks = require('webhooks')

local args = call.args

local batch = records.find(args.batchId, args.uid)
if not batch then return call.reply({ jobIds = {} }) end
local outside = { jobIds = tickets.jobIds(batch), destination = holdings.destinationOf(batch.id) }
lifecycle.purge(args.batchId)
if batch.webhook then webhooks.drop(batch.id, batch.uid) end
return call.reply(outside)
