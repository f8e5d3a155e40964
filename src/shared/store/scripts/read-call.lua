-- The call that a batch's job is to make. False if the job is obsolete.
-- Takes: batchId
local call = require('call')
local webhooks = require('webhooks')

local args, now = call.args, call.now

-- The caller that ended the batch may have read Redis's time a little ahead of this one.
local EARLY_MS = 100

local all = webhooks.owed(args.batchId)
local owed = all[1]
if not owed then return call.reply(false) end
if owed.dueAt <= now + EARLY_MS then return call.reply(owed) end
call.evenIfFull()
webhooks.keep(args.batchId, all)
return call.reply(false)
