import type { BatchRef, ChunkDescriptor, Ticket } from "./records.js";
import { defineScript } from "./script.js";

/**
 * Workers need memory to take and commit work, so they cannot drain a full Redis. Producers stop at this share of
 * `maxmemory`, counting results to come; the rest is for buffers, the allocator's rounding and estimates that are low.
 */
export const MEMORY_SHARE = 0.7;

/** "wait": the backlog must shrink first. "full": there is no room, and no backlog whose end would make any. */
export type Room = "free" | "wait" | "full";

const ROOM = `
local function roomFor(bytes, reserved)
  local backlogBytes = state('backlogBytes')
  if backlogBytes > 0 and backlogBytes + bytes > args.maxBacklogBytes then return 'wait' end
  local memory = serverInfo('memory')
  local limit = tonumber(memory('maxmemory')) or 0
  if limit == 0 then return 'free' end
  local used = memoryInUse(memory)
  if used + state('reservedBytes') + bytes + reserved <= limit * ${MEMORY_SHARE} then return 'free' end
  return (backlogBytes > 0 and used < limit) and 'wait' or 'full'
end
`;

/** Lets a waiting producer ask without sending its chunk each time. Sending takes memory too, so this can be hopeful. */
export const checkRoom = defineScript<{ bytes: number; reserved: number; maxBacklogBytes: number }, Room>(`
${ROOM}
return reply(roomFor(args.bytes, args.reserved))
`);

interface Part extends BatchRef {
  chunk: ChunkDescriptor;
  part: number;
  maxBacklogBytes: number;
}

type Appended =
  | { outcome: "stored"; tickets: Ticket[] }
  | { outcome: "no_room"; room: Exclude<Room, "free"> }
  /** The batch already reaches past this chunk's start: a reply was lost, or another producer sends it too. */
  | { outcome: "overtaken"; total: number };

/** Stores one part of a chunk. The last part makes the chunk a part of the batch. */
export const appendPart = defineScript<Part, Appended>(`
${ROOM}
local batch, chunk = requireBatch(), args.chunk
if chunk.first < batch.total then return reply({ outcome = 'overtaken', total = batch.total }) end
if batch.sealed == 1 then refuse('longer_input', batch.total) end
if batch.cancelled == 1 then refuse('batch_cancelled') end
if chunk.first > batch.total then refuse('lost_writes') end
if args.part == 0 then
  local room = roomFor(chunk.bytes, chunk.reserved)
  if room ~= 'free' then return reply({ outcome = 'no_room', room = room }) end
elseif redis.call('HEXISTS', batch.keys.input, inputField(chunk, args.part - 1)) == 0 then
  refuse('lost_writes')
end

redis.call('HSET', batch.keys.input, inputField(chunk, args.part), ARGV[2])
if args.part < chunk.parts - 1 then return reply({ outcome = 'stored', tickets = {} }) end

chunk.at = now
redis.call('ZADD', batch.keys.chunks, chunk.first, cjson.encode(chunk))
redis.call('ZADD', batch.keys.pending, chunk.first, chunk.first)
batch.total = batch.total + chunk.count
addToBacklog(batch, 1, chunk.count, chunk)
setExpiry(batch, now + batch.abandonMs)
local tickets = dispatch(batch, {})
settle(batch)
return reply({ outcome = 'stored', tickets = tickets })
`);

export const describeChunk = defineScript<BatchRef & { first: number }, ChunkDescriptor>(`
local chunk = chunkHolding(requireBatch(), args.first)
if not chunk or chunk.first ~= args.first then refuse('lost_writes') end
return reply(chunk)
`);
