-- Whether Redis has room for a chunk. For scripts whose arguments have `chunk` and `maxBacklogBytes`.
local call = require('call')
local constants = require('constants')
local keys = require('keys')
local server = require('server')
local uploads = require('uploads')

local args, now = call.args, call.now

-- A producer that waits asks again well within this time.
local TURN_MS = 1000

local room = {}

-- What is promised to others but not yet in the backlog: all of its input, and the memory that it has still to take.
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

local function judgeRoom(chunk, inputAhead, memoryAhead)
  if inputAhead > 0 and inputAhead + chunk.bytes > args.maxBacklogBytes then return 'wait' end
  local memory = server.info('memory')
  local limit, used = tonumber(memory('maxmemory')) or 0, server.memoryInUse(memory) - (args.sentBytes or 0)
  local needed = used + memoryAhead + chunk.bytes + chunk.reserved
  if limit == 0 or needed <= limit * constants.MEMORY_SHARE then return 'free' end
  return (inputAhead > 0 and used < limit) and 'wait' or 'full'
end

-- The first producer to wait holds the turn, unless a more urgent one comes, and the others leave room for its chunk.
-- Otherwise a stream of small chunks would take each bit of room as it came free, and a large one would never fit.
function room.check(batch, chunk)
  local turn = call.readJson(keys.state, 'turn')
  if turn and now - turn.at > TURN_MS then turn = nil end
  local input, memory, isBehind = promisedToOthers(batch, turn)
  local verdict = judgeRoom(chunk, call.state('backlogBytes') + input, call.state('reservedBytes') + memory)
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
