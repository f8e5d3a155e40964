-- The step that turns at-least-once delivery into exactly one result: it keeps a chunk's results only if the chunk
-- still awaits them, and with them moves the counts, frees the input and releases the batch's next task.
-- Takes: batchId, uid, first, token, round, writer (in Redis), counts, solveMs. The results, or their place in storage,
-- are the call's bytes; or else a plain HSETNX has just written them, in the same transaction.
local backlog = require('backlog')
local call = require('call')
local chunks = require('chunks')
local keys = require('keys')
local lifecycle = require('lifecycle')
local records = require('records')
local statuses = require('statuses')
local tickets = require('tickets')

local args = call.args

-- The decay of the moving average of solving speed: about the last 100 commits count.
local SPEED_MEMORY = 0.99

local batch = records.find(args.batchId, args.uid)
local committerField = args.first .. ':by'
local chunk = tickets.isWanted(batch, args) and chunks.holding(batch, args.first)
-- If Redis lost the chunk and it was sent again, the one that now starts at this index may end at another.
if not chunk or chunk.writer ~= args.writer then
  local resultsKey = keys.ofBatch(args.batchId).results
  local committer = redis.call('HGET', resultsKey, committerField)
  if not committer then redis.call('HDEL', resultsKey, args.first) end
  return call.reply({ committed = committer == args.token, tickets = {} })
end

local own = batch.keys
statuses.note(batch, args)
if call.bytes then redis.call('HSET', own.results, chunk.first, call.bytes) end
redis.call('HSET', own.results, committerField, args.token)
redis.call('ZREM', own.pending, chunk.first)
redis.call('HDEL', own.tickets, chunk.first)

local instances = 0
for _, status in ipairs({ 'solved', 'infeasible', 'invalid', 'failed' }) do
  batch[status] = batch[status] + args.counts[status]
  instances = instances + args.counts[status]
end
backlog.addChunk(batch, -1, instances, chunk)

if args.counts.failed > 0 then
  redis.call('HSET', own.failures, chunk.first, cjson.encode({ failed = args.counts.failed, round = args.round + 1 }))
else
  if args.round > 0 then redis.call('HDEL', own.failures, chunk.first) end
  for part = 0, (chunk.parts or 0) - 1 do redis.call('HDEL', own.input, keys.inputField(chunk, part)) end
end

-- A search's time does not depend on its bytes, so it is estimated apart and left out of the average.
if not chunk.searchMs then
  local recent = redis.call('HMGET', keys.state, 'recentSolveMs', 'recentBytes')
  redis.call('HSET', keys.state,
    'recentSolveMs', (recent[1] or 0) * SPEED_MEMORY + args.solveMs,
    'recentBytes', (recent[2] or 0) * SPEED_MEMORY + chunk.bytes)
end

lifecycle.endTrouble(batch)
local due = lifecycle.advance(batch)
return call.reply({ committed = true, tickets = due, owesCall = batch.webhook and batch.finishedAt > 0 })
