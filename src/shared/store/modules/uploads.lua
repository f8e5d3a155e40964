-- Chunks of several parts that are only half sent.
local call = require('call')
local keys = require('keys')

local now = call.now

-- A chunk's parts are freed when its producer has sent none for this long. One that was only slow starts over.
local LEASE_MS = 15000

local uploads = {}

function uploads.drop(upload)
  for part = 0, upload.chunk.parts - 1 do
    redis.call('HDEL', keys.ofBatch(upload.batchId).input, keys.inputField(upload.chunk, part))
  end
  redis.call('HDEL', keys.uploads, upload.chunk.writer)
end

-- The uploads whose producer is still sending. Frees the others.
function uploads.live()
  local live = {}
  for _, json in ipairs(redis.call('HVALS', keys.uploads)) do
    local upload = cjson.decode(json)
    if now - upload.at <= LEASE_MS then table.insert(live, upload) else uploads.drop(upload) end
  end
  return live
end

return uploads
