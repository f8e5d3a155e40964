/**
 * Workers need memory to take and commit work, so they cannot drain a full Redis. Producers stop at this share of
 * `maxmemory`, counting results to come; the rest is for buffers, the allocator's rounding and estimates that are low.
 */
export const MEMORY_SHARE = 0.7;

/** "wait": other work must move on first. "full": there is no room, and no work whose end would make any. */
export type Room = "free" | "wait" | "full";

/** A producer that waits asks again well within this time. */
const TURN_MS = 1000;

/** Lua for scripts whose `args` have `chunk` and `maxBacklogBytes`. */
export const ROOM_LUA = `
-- What is promised to others but not yet in the backlog: all of its input, and the memory that it has still to take.
local function promisedToOthers(batch, turn)
  local input, memory = 0, 0
  for _, upload in ipairs(liveUploads()) do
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
  local memory = serverInfo('memory')
  local limit, used = tonumber(memory('maxmemory')) or 0, memoryInUse(memory)
  if limit == 0 or used + memoryAhead + chunk.bytes + chunk.reserved <= limit * ${MEMORY_SHARE} then return 'free' end
  return (inputAhead > 0 and used < limit) and 'wait' or 'full'
end

-- The first producer to wait holds the turn, unless a more urgent one comes, and the others leave room for its chunk.
-- Otherwise a stream of small chunks would take each bit of room as it came free, and a large one would never fit.
local function roomFor(batch, chunk)
  local turn = readJson(stateKey, 'turn')
  if turn and now - turn.at > ${TURN_MS} then turn = nil end
  local input, memory, isBehind = promisedToOthers(batch, turn)
  local room = judgeRoom(chunk, state('backlogBytes') + input, state('reservedBytes') + memory)
  if room == 'wait' and not isBehind then
    turn = { writer = chunk.writer, priority = batch.priority, bytes = chunk.bytes, reserved = chunk.reserved, at = now }
    redis.call('HSET', stateKey, 'turn', cjson.encode(turn))
  end
  return room
end

local function endTurn(chunk)
  local turn = readJson(stateKey, 'turn')
  if turn and turn.writer == chunk.writer then redis.call('HDEL', stateKey, 'turn') end
end
`;
