#!lua
local id, owner, request, extras = ARGV[1], ARGV[2], ARGV[3], cjson.decode(ARGV[4])
local max_queued, max_queued_by_owner = tonumber(ARGV[5]), tonumber(ARGV[6])

local earlier = extras.idempotency and replay(extras.idempotency, extras.digest)
if earlier then return earlier end
if redis.call('ZCARD', index_key(owner, 'queued')) >= max_queued_by_owner then
  return {'owner_full'}
end
if redis.call('ZCARD', QUEUED) >= max_queued then return {'full'} end

-- Creation times are distinct, so that one can serve as a cursor.
local created = math.max(now(), (redis.call('HGET', CLOCKS, 'created') or 0) + 1)
redis.call('HSET', CLOCKS, 'created', created)
redis.call('SET', request_key(id), request)
redis.call('HSET', job_key(id), 'format', FORMAT, 'owner', owner, 'created', created, 'attempts', 0)
for field, value in pairs(extras) do redis.call('HSET', job_key(id), field, value) end
if extras.idempotency then redis.call('SET', extras.idempotency, id) end
redis.call('ZADD', index_key(owner, 'all'), created, id)
redis.call('HINCRBY', METRICS, 'submitted', 1)
enqueue({id = id, owner = owner, created = created})
return {'accepted', describe(read(id))}
