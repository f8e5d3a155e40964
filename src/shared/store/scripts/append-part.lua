-- Stores one part of a chunk. The last part makes the chunk a part of the batch.
-- Takes: batchId, uid, chunk, maxBacklogBytes, part, sentBytes; the part's bytes in ARGV[2]
local backlog = require('backlog')
local call = require('call')
local keys = require('keys')
local lifecycle = require('lifecycle')
local records = require('records')
local room = require('room')
local tickets = require('tickets')

local args, now = call.args, call.now

local batch, chunk = records.requested(), args.chunk
if chunk.first < batch.total then return call.reply({ outcome = 'overtaken', total = batch.total }) end
if batch.sealed == 1 then call.refuse('longer_input', batch.total) end
if batch.cancelled == 1 then call.refuse('batch_cancelled') end
if chunk.first > batch.total then call.refuse('lost_writes') end
if args.part == 0 then
  local verdict = room.check(batch, chunk)
  if verdict ~= 'free' then return call.reply({ outcome = 'no_room', room = verdict }) end
elseif redis.call('HEXISTS', batch.keys.input, keys.inputField(chunk, args.part - 1)) == 0 then
  return call.reply({ outcome = 'start_over' })
end

redis.call('HSET', batch.keys.input, keys.inputField(chunk, args.part), ARGV[2])
room.endTurn(chunk)
if args.part < chunk.parts - 1 then
  local upload = { batchId = batch.id, chunk = chunk, sentBytes = args.sentBytes, at = now }
  redis.call('HSET', keys.uploads, chunk.writer, cjson.encode(upload))
  return call.reply({ outcome = 'stored', tickets = {} })
end

chunk.at = now
redis.call('HDEL', keys.uploads, chunk.writer)
redis.call('ZADD', batch.keys.chunks, chunk.first, cjson.encode(chunk))
redis.call('ZADD', batch.keys.pending, chunk.first, chunk.first)
batch.total = batch.total + chunk.count
backlog.add(batch, 1, chunk.count, chunk)
lifecycle.setExpiry(batch, now + batch.abandonMs)
local due = tickets.dispatch(batch, {})
lifecycle.settle(batch)
return call.reply({ outcome = 'stored', tickets = due })
