-- The heartbeats of the live workers.
-- Takes: nothing
local call = require('call')
local workers = require('workers')

return call.reply((workers.live()))
