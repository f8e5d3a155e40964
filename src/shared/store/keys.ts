// Every Redis key is named here. The braces are a hash tag: they put all of a queue's keys in one cluster slot, so that
// one script can change them together. A batch's id always comes last, so no id can spell another key.

export const QUEUE_NAME = "chunks";

/** Also BullMQ's prefix: its keys are `{prefix}:chunks:…`. */
export const rootKey = (prefix: string): string => `{${prefix}}`;

/** The one key that scripts declare, which takes them to the right cluster node. */
export const stateKey = (prefix: string): string => `${rootKey(prefix)}:state`;

export const progressChannel = (prefix: string, batchId: string): string => `${rootKey(prefix)}:progress:${batchId}`;

/** These two spell what `keysOf` and `inputField` do below, for the one read that is no script. */
export const inputKey = (prefix: string, batchId: string): string => `${rootKey(prefix)}:input:${batchId}`;
export const inputField = (chunk: { first: number; writer: string }, part: number): string =>
  `${chunk.first}:${chunk.writer}:${part}`;

/** A chunk is known by `first`, the index of its first instance. */
export const KEYS_LUA = `
local root = string.match(KEYS[1], '^%b{}')
local stateKey = root .. ':state'       -- hash: the format version, and totals over all batches
local batchesKey = root .. ':batches'   -- sorted set: batch ids, in order of creation
local openKey = root .. ':open'         -- sorted set: batches with work left, by when their first such chunk was queued
local expiriesKey = root .. ':expiries' -- sorted set: batch ids, by when they go
local uploadsKey = root .. ':uploads'   -- hash: writer -> the chunk of several parts that it is halfway through
local workersKey = root .. ':workers'   -- hash: worker id -> its last heartbeat

local function keysOf(id)
  return {
    record = root .. ':batch:' .. id,      -- hash: state and counts
    chunks = root .. ':index:' .. id,      -- sorted set: each chunk's descriptor, by first
    input = root .. ':input:' .. id,       -- hash: the parts of the chunks that may still have to run
    results = root .. ':results:' .. id,   -- hash: first -> packed results, and first:by -> the token that committed them
    pending = root .. ':pending:' .. id,   -- sorted set: the chunks that have yet to be committed
    tickets = root .. ':tickets:' .. id,   -- hash: first -> the BullMQ job of a pending chunk, and its deliveries
    failures = root .. ':failures:' .. id, -- hash: first -> how many of its results failed, and in which round
  }
end

local function inputField(chunk, part) return chunk.first .. ':' .. chunk.writer .. ':' .. part end
local function bullKey(name) return root .. ':${QUEUE_NAME}:' .. name end -- a job's, by its id, or one of the queue's
local function jobLockKey(jobId) return bullKey(jobId) .. ':lock' end
local function progressChannel(id) return root .. ':progress:' .. id end
`;
