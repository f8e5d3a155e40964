-- The step that turns at-least-once delivery into exactly one result: it stores a chunk's results only if the chunk
-- still awaits them, and with them moves the counts, frees the input and releases the batch's next chunk.
-- Takes: batchId, uid, first, token, round, counts, solveMs; the packed results in ARGV[2]
local backlog = require('backlog')
local call = require('call')
local chunks = require('chunks')
local keys = require('keys')
local lifecycle = require('lifecycle')
local records = require('records')
local tickets = require('tickets')

local args = call.args

-- The weight that each commit leaves to earlier ones in the estimate of solving speed: about the last 100 count.
local SPEED_MEMORY = 0.99

local batch = records.find(args.batchId, args.uid)
local committerField = args.first .. ':by'
if not chunks.awaitsCommit(batch, args.first, args.round) then
  local ours = batch ~= nil and redis.call('HGET', batch.keys.results, committerField) == args.token
  return call.reply({ committed = ours, tickets = {} })
end

local chunk = chunks.holding(batch, args.first)
redis.call('HSET', batch.keys.results, chunk.first, ARGV[2], committerField, args.token)
redis.call('ZREM', batch.keys.pending, chunk.first)
redis.call('HDEL', batch.keys.tickets, chunk.first)

local instances = 0
for _, status in ipairs({ 'solved', 'infeasible', 'invalid', 'failed' }) do
  batch[status] = batch[status] + args.counts[status]
  instances = instances + args.counts[status]
end
backlog.add(batch, -1, instances, chunk)

if args.counts.failed > 0 then
  redis.call('HSET', batch.keys.failures, chunk.first,
    cjson.encode({ failed = args.counts.failed, round = args.round + 1 }))
else
  redis.call('HDEL', batch.keys.failures, chunk.first)
  for part = 0, chunk.parts - 1 do redis.call('HDEL', batch.keys.input, keys.inputField(chunk, part)) end
end

redis.call('HSET', keys.state,
  'recentSolveMs', call.state('recentSolveMs') * SPEED_MEMORY + args.solveMs,
  'recentBytes', call.state('recentBytes') * SPEED_MEMORY + chunk.bytes)
local due = tickets.dispatch(batch, {})
lifecycle.settle(batch)
return call.reply({ committed = true, tickets = due })
