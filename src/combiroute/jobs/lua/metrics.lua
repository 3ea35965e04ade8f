#!lua flags=no-writes
local oldest = redis.call('ZRANGE', QUEUED, 0, 0, 'WITHSCORES')[2]
return {
  redis.call('ZCARD', QUEUED),
  redis.call('ZCARD', LEASES),
  oldest and math.max(now() - oldest, 0) or 0,
  workers_alive(),
  redis.call('ZCARD', CALLBACKS),
  redis.call('HGETALL', METRICS),
}
