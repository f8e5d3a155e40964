-- Takes a delivery back, so that an orderly shutdown does not count against the chunk.
-- Takes: batchId, uid, first, jobId, token
local call = require('call')
local tickets = require('tickets')

local args = call.args

local batch, ticket = tickets.delivered()
if not ticket then return call.reply(false) end
if ticket.token ~= args.token then return call.reply(false) end
ticket.token, ticket.deliveries = nil, ticket.deliveries - 1
redis.call('HSET', batch.keys.tickets, args.first, cjson.encode(ticket))
return call.reply(true)
