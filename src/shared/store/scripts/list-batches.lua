-- One page of batches, newest first.
-- Takes: limit, and perhaps before
local call = require('call')
local constants = require('constants')
local keys = require('keys')
local records = require('records')

local args = call.args

local most = args.before and '(' .. args.before or '+inf'
local found = redis.call('ZREVRANGEBYSCORE', keys.batches, most, '-inf', 'WITHSCORES', 'LIMIT', 0, args.limit + 1)
local page = { batches = {}, unreadable = {} }
for i = 1, math.min(#found, 2 * args.limit), 2 do
  local batch = records.read(found[i])
  if batch and batch.format > constants.FORMAT then
    table.insert(page.unreadable, batch.id)
  elseif batch and not records.hasExpired(batch) then
    table.insert(page.batches, { id = batch.id, record = batch })
  end
end
if #found > 2 * args.limit then page.next = tonumber(found[2 * args.limit]) end
return call.reply(page)
