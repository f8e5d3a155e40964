-- Keeps the earlier parts of a chunk while a slow link is still carrying the next.
-- Takes: writer
local call = require('call')
local keys = require('keys')

local args = call.args

local upload = call.readJson(keys.uploads, args.writer)
if not upload then return call.reply(false) end
upload.at = call.now
redis.call('HSET', keys.uploads, args.writer, cjson.encode(upload))
return call.reply(true)
