import type { BatchRef, ChunkDescriptor } from "./records.js";
import { defineScript } from "./script.js";

export interface Delivery extends BatchRef {
  first: number;
  jobId: string;
  /** BullMQ's lock token, which is new with each delivery. */
  token: string;
}

export interface Claim {
  chunk: ChunkDescriptor;
  round: number;
  /** Counting this one, and not those that were handed back. */
  deliveries: number;
  waitedMs: number;
}

const TICKET = `
local batch = findBatch(args.batchId, args.uid)
local ticket = batch and readJson(batch.keys.tickets, args.first)
if not ticket or ticket.jobId ~= args.jobId then return reply(false) end
`;

/** Notes that a worker has the chunk; false if the job is obsolete. The blob is the results of the round before, or empty. */
export const claimChunk = defineScript<Delivery, Claim | false>(`
${TICKET}
if ticket.token ~= args.token then
  ticket.token, ticket.deliveries = args.token, ticket.deliveries + 1
  redis.call('HSET', batch.keys.tickets, args.first, cjson.encode(ticket))
end
if batch.startedAt == 0 then
  redis.call('HSET', batch.keys.record, 'startedAt', now)
  announce(batch.id)
end
local chunk = chunkHolding(batch, args.first)
return reply(
  { chunk = chunk, round = roundOf(batch, args.first), deliveries = ticket.deliveries, waitedMs = now - queuedAt(batch, chunk) },
  redis.call('HGET', batch.keys.results, args.first) or '')
`);

/** Takes a delivery back, so that an orderly shutdown does not count against the chunk. */
export const releaseChunk = defineScript<Delivery, boolean>(`
${TICKET}
if ticket.token ~= args.token then return reply(false) end
ticket.token, ticket.deliveries = nil, ticket.deliveries - 1
redis.call('HSET', batch.keys.tickets, args.first, cjson.encode(ticket))
return reply(true)
`);

/** False once the batch is cancelled or deleted, or another worker has committed the chunk. */
export const isChunkWanted = defineScript<Delivery & { round: number }, boolean>(`
return reply(awaitsCommit(findBatch(args.batchId, args.uid), args.first, args.round))
`);
