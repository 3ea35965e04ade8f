#!lua flags=allow-oom
-- A worker's heartbeat, and the upkeep that all workers share. Returns the jobs that it reaped.
local worker, lease = ARGV[1], tonumber(ARGV[2])
local time = now()
local BATCH = 500

local function due(key) return redis.call('ZRANGE', key, 0, time, 'BYSCORE', 'LIMIT', 0, BATCH) end

-- After a silence, Redis itself may have been away, and healthy workers unable to renew.
local function forgive_leases()
  for _, id in ipairs(redis.call('ZRANGE', LEASES, 0, -1)) do
    redis.call('ZADD', LEASES, time + lease, id)
  end
end

local function reap()
  local reaped = {}
  for _, id in ipairs(due(LEASES)) do
    local job = read(id)
    if not job then
      redis.call('ZREM', LEASES, id)
    elseif tonumber(job.format) <= FORMAT then
      retry_or_fail(job, 'worker_lost', 'the worker died or stopped answering.')
      reaped[#reaped + 1] = {id, job.status}
    end
  end
  return reaped
end

-- Messages name no job, so it is enough that there are as many as there are queued jobs.
local function replace_lost_messages()
  local missing = redis.call('ZCARD', QUEUED) - redis.call('LLEN', WAKE)
  for _ = 1, math.min(missing, BATCH) do wake_worker() end
end

local function unindex_expired_jobs()
  for _, entry in ipairs(due(EXPIRY)) do
    local id, status, owner = string.match(entry, '(%S+) (%S+) (.*)')
    redis.call('ZREM', index_key(owner, 'all'), id)
    redis.call('ZREM', index_key(owner, status), id)
    redis.call('ZREM', EXPIRY, entry)
  end
end

redis.call('ZADD', WORKERS, time + lease, worker)
local silence = time - (redis.call('HGET', CLOCKS, 'tended') or 0)
-- Upkeep costs the same with hundreds of workers as with a few.
if silence >= 0 and silence < math.min(lease / 50, 200000) then return {} end
redis.call('HSET', CLOCKS, 'tended', time)
if silence > lease / 2 then forgive_leases() end

local reaped = reap()
replace_lost_messages()
unindex_expired_jobs()
redis.call('ZREMRANGEBYSCORE', WORKERS, 0, time)
return reaped
