#!lua flags=allow-oom
local worker, lease = ARGV[1], ARGV[2]

for _, id in ipairs(redis.call('ZRANGE', QUEUED, 0, 9)) do
  local job = read(id)
  if not job then
    -- Only eviction or an operator can have removed the record; it must not block the queue.
    redis.call('ZREM', QUEUED, id)
  elseif tonumber(job.format) <= FORMAT then
    local time = now()
    set_status(job, 'running')
    redis.call('ZADD', LEASES, time + lease, id)
    redis.call('HSET', job_key(id), 'worker', worker, 'started', job.started or time)
    redis.call('HDEL', job_key(id), 'stage')
    local token = redis.call('HINCRBY', job_key(id), 'token', 1)
    local attempt = redis.call('HINCRBY', job_key(id), 'attempts', 1)
    return {id, token, attempt, job.spent or '0'}
  end
end
return nil
