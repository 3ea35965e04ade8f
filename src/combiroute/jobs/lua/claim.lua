#!lua flags=allow-oom
-- Takes the oldest queued job of the owner whose last turn is longest ago.
local worker, lease = ARGV[1], ARGV[2]

local function oldest_readable(index)
  for _, id in ipairs(redis.call('ZRANGE', index, 0, 9)) do
    local job = read(id)
    if not job then
      -- Only eviction or an operator can have removed the record; it must not block the queue.
      redis.call('ZREM', index, id)
      redis.call('ZREM', QUEUED, id)
    elseif tonumber(job.format) <= FORMAT then
      return job
    end
  end
end

local function start(job)
  local time = now()
  redis.call('HSET', CLOCKS, turn_field(job.owner), time)
  redis.call('ZADD', TURNS, time, job.owner)
  set_status(job, 'running')
  redis.call('ZADD', LEASES, time + lease, job.id)
  -- A mere count would be given out twice if a failover lost the claim before this one.
  local token = math.max(time, (job.token or 0) + 1)
  local key = job_key(job.id)
  redis.call('HSET', key, 'worker', worker, 'started', job.started or time, 'token', token)
  redis.call('HDEL', key, 'stage')
  local attempt = redis.call('HINCRBY', key, 'attempts', 1)
  return {job.id, token, attempt, job.spent or '0', tonumber(job.format)}
end

-- A release of format 1 queues and removes jobs without regard to the turns.
local oldest = oldest_readable(QUEUED)
if oldest then await_turn(oldest.owner) end

for _, owner in ipairs(redis.call('ZRANGE', TURNS, 0, 99)) do
  local job = oldest_readable(index_key(owner, 'queued'))
  if job then return start(job) end
  leave_turns_if_done(owner)
end
return oldest and start(oldest)
