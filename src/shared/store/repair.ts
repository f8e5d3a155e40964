import type { Ticket } from "./records.js";
import { defineScript } from "./script.js";

const BATCHES_PER_PASS = 200;

/**
 * Our state and BullMQ's are written in two steps, and a process can die between them. This finds the chunks whose job
 * is missing, widens windows to the threads now there, and removes what has expired.
 * All workers call it; unless `urgent`, one call a second does the work.
 */
export const repairQueue = defineScript<{ urgent: boolean }, Ticket[]>(`
if not args.urgent and math.abs(now - state('repairedAt')) < 1000 then return reply({}) end
evenIfFull()
purgeExpired()

local from = state('repairFrom')
local ids = redis.call('ZRANGE', openKey, from, from + ${BATCHES_PER_PASS - 1})
redis.call('HSET', stateKey, 'repairedAt', now, 'repairFrom', #ids < ${BATCHES_PER_PASS} and 0 or from + #ids)

local tickets = {}
for _, id in ipairs(ids) do
  local batch = readRecord(id)
  if batch and batch.format <= FORMAT then
    local issued = redis.call('HGETALL', batch.keys.tickets)
    for i = 1, #issued, 2 do
      local jobId = cjson.decode(issued[i + 1]).jobId
      if redis.call('EXISTS', bullKey(jobId)) == 0 then table.insert(tickets, ticketFor(batch, issued[i], jobId)) end
    end
    local cursor = batch.cursor
    dispatch(batch, tickets)
    if batch.cursor ~= cursor then save(batch) end
  end
end
return reply(tickets)
`);
