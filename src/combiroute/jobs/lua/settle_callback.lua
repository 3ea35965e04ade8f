#!lua flags=allow-oom
local id, format, outcome, next_try, least_pause = unpack(ARGV)

redis.call('HINCRBY', METRICS, 'callbacks:' .. outcome, 1)
if outcome == 'retried' then
  redis.call('ZADD', callbacks_key(format), 'XX', math.max(next_try, now() + least_pause), id)
else
  redis.call('ZREM', callbacks_key(format), id)
end
