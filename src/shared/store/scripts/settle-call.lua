-- Records one attempt of a call. False if that attempt is on record already, or the batch was deleted.
-- Takes: batchId, id (the call's), attempts (with this one); if it failed, error and perhaps retryMs
local call = require('call')
local records = require('records')
local webhooks = require('webhooks')

local args, now = call.args, call.now

local all, place = webhooks.owed(args.batchId), nil
for i, owed in ipairs(all) do
  if owed.id == args.id and (owed.attempts < args.attempts or not args.error) then place = i end
end
local owed = all[place]
if not owed then return call.reply(false) end
local batch = records.find(args.batchId, owed.record.uid)

call.evenIfFull()
owed.attempts, owed.dueAt = args.attempts, args.retryMs and now + args.retryMs
if not owed.dueAt then table.remove(all, place) end
webhooks.keep(args.batchId, all)
if batch and webhooks.isLatest(batch, owed) then
  local state = owed.dueAt and 'pending' or args.error and 'failed' or 'delivered'
  batch.webhookOutcome =
    cjson.encode({ state = state, attempts = owed.attempts, at = now, dueAt = owed.dueAt, error = args.error })
  records.save(batch)
end
return call.reply(true)
