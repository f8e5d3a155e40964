-- Of the uids that have a folder in storage, those whose batch has gone. None if they are another queue's.
-- Takes: queueId, uids
local call = require('call')
local holdings = require('holdings')
local keys = require('keys')

local args = call.args

local abandoned = {}
if redis.call('HGET', keys.state, 'queueId') ~= args.queueId then return call.reply(abandoned) end
for _, uid in ipairs(args.uids) do
  if not holdings.isHeld(uid) then abandoned[#abandoned + 1] = uid end
end
return call.reply(abandoned)
