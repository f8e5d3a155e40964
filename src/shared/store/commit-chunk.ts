import type { Counts } from "../batch.js";
import type { Delivery } from "./claim-chunk.js";
import type { Ticket } from "./records.js";
import { defineScript } from "./script.js";

interface Commit extends Delivery {
  round: number;
  /** Of the instances that ran in this round. */
  counts: Counts;
  solveMs: number;
}

/** The weight that each commit leaves to earlier ones in the estimate of solving speed: about the last 100 count. */
const SPEED_MEMORY = 0.99;

/**
 * The step that turns at-least-once delivery into exactly one result: it stores a chunk's results only if the chunk
 * still awaits them, and with them moves the counts, frees the input and releases the batch's next chunk.
 * `committed` also holds when this very delivery had committed before and the reply was lost.
 */
export const commitChunk = defineScript<Commit, { committed: boolean; tickets: Ticket[] }>(`
local batch = findBatch(args.batchId, args.uid)
local committerField = args.first .. ':by'
if not awaitsCommit(batch, args.first, args.round) then
  local ours = batch ~= nil and redis.call('HGET', batch.keys.results, committerField) == args.token
  return reply({ committed = ours, tickets = {} })
end

local chunk, keys = chunkHolding(batch, args.first), batch.keys
redis.call('HSET', keys.results, chunk.first, ARGV[2], committerField, args.token)
redis.call('ZREM', keys.pending, chunk.first)
redis.call('HDEL', keys.tickets, chunk.first)

local instances = 0
for _, status in ipairs({ 'solved', 'infeasible', 'invalid', 'failed' }) do
  batch[status] = batch[status] + args.counts[status]
  instances = instances + args.counts[status]
end
addToBacklog(batch, -1, instances, chunk)

if args.counts.failed > 0 then
  redis.call('HSET', keys.failures, chunk.first, cjson.encode({ failed = args.counts.failed, round = args.round + 1 }))
else
  redis.call('HDEL', keys.failures, chunk.first)
  for part = 0, chunk.parts - 1 do redis.call('HDEL', keys.input, inputField(chunk, part)) end
end

redis.call('HSET', stateKey,
  'recentSolveMs', state('recentSolveMs') * ${SPEED_MEMORY} + args.solveMs,
  'recentBytes', state('recentBytes') * ${SPEED_MEMORY} + chunk.bytes)
local tickets = dispatch(batch, {})
settle(batch)
return reply({ committed = true, tickets = tickets })
`);
