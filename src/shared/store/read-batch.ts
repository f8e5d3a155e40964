import type { BatchRecord, ChunkDescriptor } from "./records.js";
import { defineScript } from "./script.js";

interface Lookup {
  batchId: string;
  /** Where given, a later batch of the same id counts as unknown. */
  uid?: string;
}

export const readBatch = defineScript<Lookup, BatchRecord>(`return reply(requireBatch())`);

/** One reply stays near this size, so that a reader neither holds Redis up nor much in memory. */
const READ_BYTES = 1024 * 1024;

export interface StoredBlock {
  chunk: ChunkDescriptor;
  /** The chunk was cancelled. Its blob holds the results of the round before, or is empty. */
  cancelled: boolean;
}

/** The results from the chunk that holds `from` on, up to the first chunk still to come. One blob for each block. */
export const readBlocks = defineScript<Lookup & { from: number }, { record: BatchRecord; blocks: StoredBlock[] }>(`
local batch = requireBatch()
local blocks, blobs, bytes = {}, {}, 0
local chunk = chunkHolding(batch, args.from)
while chunk and bytes < ${READ_BYTES} and #blocks < 100 do
  local pending = isPending(batch, chunk.first)
  if pending and batch.cancelled == 0 then break end
  local packed = redis.call('HGET', batch.keys.results, chunk.first) or ''
  table.insert(blocks, { chunk = chunk, cancelled = pending })
  table.insert(blobs, packed)
  bytes = bytes + #packed
  chunk = chunkHolding(batch, chunk.first + chunk.count)
end
return reply({ record = batch, blocks = blocks }, unpack(blobs))
`);

interface Page {
  batches: { id: string; record: BatchRecord }[];
  /** Ids of batches in a newer format. */
  unreadable: string[];
  next?: number;
}

/** Newest first. `before` is the `next` of the page before. */
export const listBatches = defineScript<{ limit: number; before?: number }, Page>(`
local most = args.before and '(' .. args.before or '+inf'
local found = redis.call('ZREVRANGEBYSCORE', batchesKey, most, '-inf', 'WITHSCORES', 'LIMIT', 0, args.limit + 1)
local page = { batches = {}, unreadable = {} }
for i = 1, math.min(#found, 2 * args.limit), 2 do
  local batch = readRecord(found[i])
  if batch and batch.format > FORMAT then
    table.insert(page.unreadable, batch.id)
  elseif batch and not hasExpired(batch) then
    table.insert(page.batches, { id = batch.id, record = batch })
  end
end
if #found > 2 * args.limit then page.next = tonumber(found[2 * args.limit]) end
return reply(page)
`);
