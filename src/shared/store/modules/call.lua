-- One call of a script: its arguments, its time and its answer. KEYS[1] is the queue's state.
-- Some hosts forbid TIME in scripts, so the caller brings Redis's time. Two callers may differ by milliseconds.
local constants = require('constants')
local keys = require('keys')

local call = { args = cjson.decode(ARGV[1]), now = tonumber(ARGV[2]), bytes = ARGV[3] }

-- Redis does not roll a script back, so every refusal must come before the first write.
function call.refuse(reason, detail) error({ err = 'SLACKQ ' .. reason .. ' ' .. (detail or '-') .. ' ' }) end

-- A value as JSON, and any number of blobs.
function call.reply(value, ...) return { cjson.encode(value), ... } end

function call.state(field) return tonumber(redis.call('HGET', keys.state, field)) or 0 end

function call.readJson(key, field)
  local json = redis.call('HGET', key, field)
  return json and cjson.decode(json) or nil
end

-- A full Redis refuses a script at its first write that may use memory, unless the script has written before.
-- Scripts that stop work or free memory begin with this harmless write, so that they run when most needed.
function call.evenIfFull() redis.call('HDEL', keys.state, '') end

if call.state('format') > constants.FORMAT then call.refuse('unsupported_format', call.state('format')) end

return call
