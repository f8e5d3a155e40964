-- Keeps one piece of a call that is too large for a slow link. KEYS[1] gathers them.
-- Takes, as ARGV: the piece's offset, how long to keep it in ms, and the piece
if redis.call('STRLEN', KEYS[1]) < tonumber(ARGV[1]) then error({ err = 'SLACKQ lost_pieces - ' }) end
redis.call('SETRANGE', KEYS[1], ARGV[1], ARGV[3])
redis.call('PEXPIRE', KEYS[1], ARGV[2])
return {}
