#!lua flags=no-writes
local oldest = redis.call('ZRANGE', QUEUED, 0, 0, 'WITHSCORES')[2]
local callbacks = 0
for format = 1, FORMAT do callbacks = callbacks + redis.call('ZCARD', callbacks_key(format)) end
return {
  redis.call('ZCARD', QUEUED),
  redis.call('ZCARD', LEASES),
  oldest and math.max(now() - oldest, 0) or 0,
  workers_alive(),
  callbacks,
  redis.call('HGETALL', METRICS),
}
