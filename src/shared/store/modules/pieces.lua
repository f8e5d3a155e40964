-- Joins a call that came in pieces, makes its plain write if it has one, and gives the ARGV of a call that came whole.
-- KEYS[2] holds the earlier pieces. ARGV: how they are laid out, the time, and the last piece.
local layout = cjson.decode(ARGV[1])
local whole = (redis.call('GET', KEYS[2]) or '') .. ARGV[3]
redis.call('UNLINK', KEYS[2])
if #whole ~= layout.bytes then error({ err = 'SLACKQ lost_pieces - ' }) end

local bytes, json = string.sub(whole, 1, #whole - layout.jsonBytes), string.sub(whole, -layout.jsonBytes)
local write = layout.write
if write then redis.call(write.command, write.key, write.field, bytes) end
return { json, ARGV[2], not write and #bytes > 0 and bytes or nil }
