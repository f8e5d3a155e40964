-- Whether Redis has room for a chunk. For scripts whose arguments have `chunk`, `maxBacklogBytes` and, if Redis
-- tells of a limit, `memory`: a recent reading of its use, with the queue's totals from just before.
local call = require('call')
local constants = require('constants')
local keys = require('keys')
local uploads = require('uploads')

local args, now = call.args, call.now

-- A producer that waits asks again well within this time.
local TURN_MS = 1000

local room = {}

-- Other producers' half-sent chunks, which are not in the backlog yet: their size, and the memory that they still need.
local function promisedToOthers(batch, turn)
  local input, memory = 0, 0
  for _, upload in ipairs(uploads.live()) do
    if upload.chunk.writer ~= args.chunk.writer then
      input = input + upload.chunk.bytes
      memory = memory + upload.chunk.bytes - upload.sentBytes + upload.chunk.reserved
    end
  end
  if turn and turn.writer ~= args.chunk.writer and turn.priority <= batch.priority then
    return input + turn.bytes, memory + turn.bytes + turn.reserved, true
  end
  return input, memory, false
end

-- All that was admitted since the reading counts as used, so an old reading errs on the safe side.
local function judgeRoom(chunk, inputAhead, promisedMemory)
  if inputAhead > 0 and inputAhead + chunk.bytes > args.maxBacklogBytes then return 'wait' end
  local memory = args.memory
  if not memory then return 'free' end
  local admitted = math.max(0, call.state('admittedBytes') - memory.admittedBytes)
  local needed = memory.usedBytes + memory.reservedBytes + admitted + promisedMemory + chunk.bytes + chunk.reserved
  if needed <= memory.maxBytes * constants.MEMORY_SHARE then return 'free' end
  local mayComeFree = memory.holdsInput or inputAhead + admitted > 0
  return (mayComeFree and memory.usedBytes < memory.maxBytes) and 'wait' or 'full'
end

function room.admit(bytes) redis.call('HINCRBY', keys.state, 'admittedBytes', bytes) end

-- Room is kept for the producer that has waited longest, unless one of a higher priority comes.
-- Otherwise a stream of small chunks would take each bit of room as it came free, and a large one would never fit.
function room.check(batch, chunk)
  local turn = call.readJson(keys.state, 'turn')
  if turn and now - turn.at > TURN_MS then turn = nil end
  local input, memory, isBehind = promisedToOthers(batch, turn)
  local verdict = judgeRoom(chunk, call.state('backlogBytes') + input, memory)
  if verdict == 'wait' and not isBehind then
    turn = {
      writer = chunk.writer, priority = batch.priority, bytes = chunk.bytes, reserved = chunk.reserved, at = now,
    }
    redis.call('HSET', keys.state, 'turn', cjson.encode(turn))
  end
  return verdict
end

function room.endTurn(chunk)
  local turn = call.readJson(keys.state, 'turn')
  if turn and turn.writer == chunk.writer then redis.call('HDEL', keys.state, 'turn') end
end

return room
