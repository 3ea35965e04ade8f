#!lua flags=allow-oom
local id, outcome, next_try = unpack(ARGV)

redis.call('HINCRBY', METRICS, 'callbacks:' .. outcome, 1)
if outcome == 'retried' then
  redis.call('ZADD', CALLBACKS, 'XX', next_try, id)
else
  redis.call('ZREM', CALLBACKS, id)
end
