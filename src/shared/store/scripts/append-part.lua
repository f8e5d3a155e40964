-- Accepts one part of a chunk. The last part makes the chunk a part of the batch.
-- Lua would copy and hash every byte, so the part is written just before, by a plain command in the same transaction.
-- Takes: batchId, uid, chunk, maxBacklogBytes, memory, part, partBytes, sentBytes
local call = require('call')
local chunks = require('chunks')
local keys = require('keys')
local lifecycle = require('lifecycle')
local records = require('records')
local room = require('room')

local args, now = call.args, call.now

local batch, chunk = records.find(args.batchId, args.uid), args.chunk
local function withdrawPart()
  redis.call('HDEL', keys.ofBatch(args.batchId).input, keys.inputField(chunk, args.part))
end

if batch and chunk.first < batch.total then
  -- If the reply to this very chunk was lost, the part is its input, which may still be needed.
  local stored = chunks.holding(batch, chunk.first)
  local isOurs = stored.writer == chunk.writer and stored.first == chunk.first
  if not (isOurs and (chunks.isPending(batch, chunk.first) or chunks.roundOf(batch, chunk.first) > 0)) then
    withdrawPart()
  end
  return call.reply({ outcome = 'overtaken', total = batch.total })
end
local isNext, refusal = pcall(function() chunks.requireNext(batch or call.refuse('unknown_batch'), chunk) end)
if not isNext then
  withdrawPart()
  error(refusal)
end
if args.part == 0 then
  if room.check(batch, chunk) ~= 'free' then
    withdrawPart()
    return call.reply({ outcome = 'no_room' })
  end
elseif redis.call('HEXISTS', batch.keys.input, keys.inputField(chunk, args.part - 1)) == 0 then
  withdrawPart()
  return call.reply({ outcome = 'start_over' })
end

local isLast = args.part == chunk.parts - 1
room.endTurn(chunk)
room.admit(args.partBytes + (isLast and chunk.reserved or 0))
if not isLast then
  local upload = { batchId = batch.id, chunk = chunk, sentBytes = args.sentBytes, at = now }
  redis.call('HSET', keys.uploads, chunk.writer, cjson.encode(upload))
  return call.reply({ outcome = 'stored', tickets = {} })
end

if chunk.parts > 1 then redis.call('HDEL', keys.uploads, chunk.writer) end
chunks.add(batch, chunk)
lifecycle.keepAlive(batch)
return call.reply({ outcome = 'stored', tickets = lifecycle.advance(batch) })
