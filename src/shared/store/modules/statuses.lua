-- Which statuses a chunk's results have, so that a reader who wants only some can pass over the other chunks.
-- The note holds its commit's token, since a worker of an earlier release may commit again without updating it.
local statuses = {}

local COMMITTED = { 'solved', 'infeasible', 'invalid', 'failed' }

-- Nil if the chunk's last commit left no note.
local function noted(batch, first)
  local fields = redis.call('HMGET', batch.keys.results, first .. ':by', first .. ':has')
  if not fields[1] then return {} end
  local note = fields[2] and cjson.decode(fields[2])
  return note and note.by == fields[1] and note or nil
end

-- Must come before the commit's token is stored. A later round counts only the instances that had failed.
function statuses.note(batch, commit)
  local note = {}
  if commit.round > 0 then note = noted(batch, commit.first) end
  if not note then return end
  note.by, note.failed = commit.token, nil
  for _, status in ipairs(COMMITTED) do
    if commit.counts[status] > 0 then note[status] = 1 end
  end
  redis.call('HSET', batch.keys.results, commit.first .. ':has', cjson.encode(note))
end

-- In a cancelled chunk, what had failed or never ran reads as cancelled. Without a note, only the batch's counts tell.
function statuses.mayHold(batch, first, cancelled, wanted)
  local note = noted(batch, first) or batch
  for _, status in ipairs(wanted) do
    if status == 'cancelled' then
      if cancelled then return true end
    elseif (note[status] or 0) > 0 and not (cancelled and status == 'failed') then
      return true
    end
  end
  return false
end

return statuses
