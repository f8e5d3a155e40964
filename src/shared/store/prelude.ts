import { FORMAT_VERSION } from "../format-version.js";
import { KEYS_LUA } from "./keys.js";
import { DISPATCH, LIFECYCLE, UPLOADS } from "./prelude-lifecycle.js";

/** A worker that has missed three heartbeats is taken for gone. */
export const HEARTBEAT_MS = 2000;

const BASICS = `
local FORMAT = ${FORMAT_VERSION}
local WORKER_TIMEOUT_MS = ${3.5 * HEARTBEAT_MS}
local args = cjson.decode(ARGV[1])
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

-- Redis does not roll a script back, so every refusal must come before the first write.
local function refuse(reason, detail) error({ err = 'SLACKQ ' .. reason .. ' ' .. (detail or '-') .. ' ' }) end
local function reply(value, ...) return { cjson.encode(value), ... } end
local function state(field) return tonumber(redis.call('HGET', stateKey, field)) or 0 end

-- A full Redis refuses a script at its first write that may use memory, unless the script has written before.
-- Scripts that stop work or free memory begin with this harmless write, so that they run when most needed.
local function evenIfFull() redis.call('HDEL', stateKey, '') end

if state('format') > FORMAT then refuse('unsupported_format', state('format')) end
`;

const RECORDS = `
local TEXT_FIELDS = { uid = true, varied = true }

local function readRecord(id)
  local keys = keysOf(id)
  local fields = redis.call('HGETALL', keys.record)
  if #fields == 0 then return nil end
  local batch = {}
  for i = 1, #fields, 2 do
    batch[fields[i]] = TEXT_FIELDS[fields[i]] and fields[i + 1] or tonumber(fields[i + 1])
  end
  return setmetatable(batch, { __index = { id = id, keys = keys } })
end

local function hasExpired(batch) return batch.expiresAt > 0 and batch.expiresAt <= now end

-- An id can be deleted and used again. The uid tells the two batches apart.
local function findBatch(id, uid)
  local batch = readRecord(id)
  if not batch then return nil end
  if batch.format > FORMAT then refuse('unsupported_format', batch.format) end
  if hasExpired(batch) or (uid and batch.uid ~= uid) then return nil end
  return batch
end

local function requireBatch() return findBatch(args.batchId, args.uid) or refuse('unknown_batch') end

local function save(batch)
  local fields = {}
  for name, value in pairs(batch) do
    fields[#fields + 1] = name
    fields[#fields + 1] = value
  end
  redis.call('HSET', batch.keys.record, unpack(fields))
end

-- Only a hint to readers, who also poll, so a user without the right to publish loses nothing but time.
local function announce(id) redis.pcall('PUBLISH', progressChannel(id), '') end

local function chunkHolding(batch, index)
  if index >= batch.total then return nil end
  return cjson.decode(redis.call('ZREVRANGEBYSCORE', batch.keys.chunks, index, '-inf', 'LIMIT', 0, 1)[1])
end

local function readJson(key, field)
  local json = redis.call('HGET', key, field)
  return json and cjson.decode(json) or nil
end

local function isPending(batch, first) return redis.call('ZSCORE', batch.keys.pending, first) ~= false end
local function queuedAt(batch, chunk) return math.max(chunk.at, batch.retriedAt) end

-- A retry starts a chunk's next round. Results from an earlier round must not overwrite what it has kept.
local function roundOf(batch, first)
  local failure = readJson(batch.keys.failures, first)
  return failure and failure.round or 0
end

local function awaitsCommit(batch, first, round)
  return batch ~= nil and batch.cancelled == 0 and isPending(batch, first) and roundOf(batch, first) == round
end
`;

const SERVER = `
-- Managed hosts forbid CONFIG, and INFO in a script reaches the cluster node that holds the queue.
local function serverInfo(section)
  local text = redis.call('INFO', section)
  return function(field) return string.match(text, '\\n' .. field .. ':([^\\r\\n]*)') end
end

-- As Redis holds it against maxmemory: without the buffers of the append-only file and of replicas.
local function memoryInUse(memory)
  return tonumber(memory('used_memory')) - (tonumber(memory('mem_not_counted_for_evict')) or 0)
end

local function liveWorkers()
  local live, gone = {}, {}
  for _, json in ipairs(redis.call('HVALS', workersKey)) do
    local worker = cjson.decode(json)
    table.insert(now - worker.seenAt <= WORKER_TIMEOUT_MS and live or gone, worker)
  end
  return live, gone
end
`;

/** The Lua that every script of the store starts with. */
export const PRELUDE = [KEYS_LUA, BASICS, RECORDS, UPLOADS, LIFECYCLE, DISPATCH, SERVER].join("");
