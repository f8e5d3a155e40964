-- Notes that a worker has the chunk.
-- Takes: batchId, uid, first, jobId, token
local call = require('call')
local chunks = require('chunks')
local records = require('records')
local tickets = require('tickets')

local args, now = call.args, call.now

local batch, ticket = tickets.delivered()
if not ticket then return call.reply(false) end
if ticket.token ~= args.token then
  ticket.token, ticket.deliveries = args.token, ticket.deliveries + 1
  redis.call('HSET', batch.keys.tickets, args.first, cjson.encode(ticket))
end
if batch.startedAt == 0 then
  redis.call('HSET', batch.keys.record, 'startedAt', now)
  records.announce(batch.id)
end
local chunk = chunks.holding(batch, args.first)
return call.reply(
  { chunk = chunk, round = chunks.roundOf(batch, args.first), deliveries = ticket.deliveries,
    waitedMs = now - chunks.queuedAt(batch, chunk) },
  redis.call('HGET', batch.keys.results, args.first) or '')
