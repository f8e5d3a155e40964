-- Frees the parts of a chunk that its producer will not complete. They would also expire later.
-- Takes: writer
local call = require('call')
local keys = require('keys')
local uploads = require('uploads')

local args = call.args

local upload = call.readJson(keys.uploads, args.writer)
if upload then uploads.drop(upload) end
return call.reply(true)
