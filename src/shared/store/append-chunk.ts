import type { BatchRef, ChunkDescriptor, Ticket } from "./records.js";
import { type Room, ROOM_LUA } from "./room.js";
import { defineScript } from "./script.js";

export interface Offer extends BatchRef {
  chunk: ChunkDescriptor;
  maxBacklogBytes: number;
}

/** Lets a waiting producer ask without sending its chunk each time. Sending takes memory too, so this can be hopeful. */
export const checkRoom = defineScript<Offer, Room>(`
${ROOM_LUA}
return reply(roomFor(requireBatch(), args.chunk))
`);

type Appended =
  | { outcome: "stored"; tickets: Ticket[] }
  | { outcome: "no_room"; room: Exclude<Room, "free"> }
  /** The earlier parts were freed, because this one was so long in coming. */
  | { outcome: "start_over" }
  /** The batch already reaches past this chunk's start: a reply was lost, or another producer sends it too. */
  | { outcome: "overtaken"; total: number };

/** Stores one part of a chunk. The last part makes the chunk a part of the batch. */
export const appendPart = defineScript<Offer & { part: number; sentBytes: number }, Appended>(`
${ROOM_LUA}
local batch, chunk = requireBatch(), args.chunk
if chunk.first < batch.total then return reply({ outcome = 'overtaken', total = batch.total }) end
if batch.sealed == 1 then refuse('longer_input', batch.total) end
if batch.cancelled == 1 then refuse('batch_cancelled') end
if chunk.first > batch.total then refuse('lost_writes') end
if args.part == 0 then
  local room = roomFor(batch, chunk)
  if room ~= 'free' then return reply({ outcome = 'no_room', room = room }) end
elseif redis.call('HEXISTS', batch.keys.input, inputField(chunk, args.part - 1)) == 0 then
  return reply({ outcome = 'start_over' })
end

redis.call('HSET', batch.keys.input, inputField(chunk, args.part), ARGV[2])
endTurn(chunk)
if args.part < chunk.parts - 1 then
  local upload = { batchId = batch.id, chunk = chunk, sentBytes = args.sentBytes, at = now }
  redis.call('HSET', uploadsKey, chunk.writer, cjson.encode(upload))
  return reply({ outcome = 'stored', tickets = {} })
end

chunk.at = now
redis.call('HDEL', uploadsKey, chunk.writer)
redis.call('ZADD', batch.keys.chunks, chunk.first, cjson.encode(chunk))
redis.call('ZADD', batch.keys.pending, chunk.first, chunk.first)
batch.total = batch.total + chunk.count
addToBacklog(batch, 1, chunk.count, chunk)
setExpiry(batch, now + batch.abandonMs)
local tickets = dispatch(batch, {})
settle(batch)
return reply({ outcome = 'stored', tickets = tickets })
`);

/** Frees the parts of a chunk that its producer will not complete. They would lapse by themselves, later. */
export const abandonUpload = defineScript<{ writer: string }, true>(`
local upload = readJson(uploadsKey, args.writer)
if upload then dropUpload(upload) end
return reply(true)
`);

export const describeChunk = defineScript<BatchRef & { first: number }, ChunkDescriptor>(`
local chunk = chunkHolding(requireBatch(), args.first)
if not chunk or chunk.first ~= args.first then refuse('lost_writes') end
return reply(chunk)
`);
