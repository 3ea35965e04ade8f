#!lua flags=allow-oom
local id, token, spent, lease, progress, result = unpack(ARGV)

if not read_claimed(id, token) then return 0 end
redis.call('ZADD', LEASES, now() + lease, id)
redis.call('HSET', job_key(id), 'spent', spent)
if result then
  redis.call('HSET', job_key(id), 'progress', progress)
  redis.call('HDEL', job_key(id), 'stage')
  redis.call('SET', result_key(id), result)
end
return 1
