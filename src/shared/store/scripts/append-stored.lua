-- Makes a chunk that its producer has put into storage a part of the batch.
-- Takes: batchId, uid, chunk
local call = require('call')
local chunks = require('chunks')
local lifecycle = require('lifecycle')
local records = require('records')

local args = call.args

local batch, chunk = records.requested(), args.chunk
if chunk.first < batch.total then return call.reply({ outcome = 'overtaken', total = batch.total }) end
chunks.requireNext(batch, chunk)
chunks.add(batch, chunk)
lifecycle.keepAlive(batch)
return call.reply({ outcome = 'stored', tickets = lifecycle.advance(batch) })
