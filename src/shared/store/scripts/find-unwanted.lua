-- Of the tasks that one worker has under way, the tokens of those that were cancelled, deleted or taken over.
-- Takes: deliveries, each with batchId, uid, first, token and round
local call = require('call')
local records = require('records')
local tickets = require('tickets')

local args = call.args

local batches, unwanted = {}, {}
for _, delivery in ipairs(args.deliveries) do
  local batch = batches[delivery.uid] or records.find(delivery.batchId, delivery.uid)
  batches[delivery.uid] = batch
  if not tickets.isWanted(batch, delivery) then unwanted[#unwanted + 1] = delivery.token end
end
return call.reply(unwanted)
