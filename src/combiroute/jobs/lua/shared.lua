-- The key layout, and the steps that scripts share. Times are microseconds on the server's clock.
-- Every script but submit has the flag allow-oom or no-writes: a full Redis takes no new job,
-- and still finishes those that it took.

local QUEUED = 'combiroute:queued' -- job id by creation time
local LEASES = 'combiroute:leases' -- running job id by end of lease
local EXPIRY = 'combiroute:expiry' -- "id status owner" by time of expiry
local TURNS = 'combiroute:turns' -- owner with a queued job by time of its last turn
local WORKERS = 'combiroute:workers' -- worker id by end of heartbeat
local CLOCKS = 'combiroute:clocks'
local METRICS = 'combiroute:metrics'
local WAKE = 'combiroute:wake' -- the Celery queue

local function job_key(id) return 'combiroute:job:' .. id end
local function request_key(id) return job_key(id) .. ':request' end
local function result_key(id) return job_key(id) .. ':result' end
local function ended_key(id) return job_key(id) .. ':ended' end
local function index_key(owner, status) return 'combiroute:index:' .. status .. ':' .. owner end
local function turn_field(owner) return 'turn:' .. owner end -- in CLOCKS

-- Job id by time of next delivery. A format has its own, or older workers would use up its tries.
local function callbacks_key(format)
  return 'combiroute:callbacks' .. (tonumber(format) > 1 and ':' .. format or '')
end

local function now()
  local time = redis.call('TIME')
  return time[1] * 1000000 + time[2]
end

local function read(id)
  local fields, job = redis.call('HGETALL', job_key(id)), {id = id}
  for i = 1, #fields, 2 do job[fields[i]] = fields[i + 1] end
  return job.status and job or nil
end

local function read_own(id, owner)
  local job = read(id)
  return job and job.owner == owner and job or nil
end

-- The fence: only the latest claim of a job that still runs may write to it.
local function read_claimed(id, token)
  local job = read(id)
  return job and job.status == 'running' and job.token == token and job or nil
end

local function is_open(job) return job.status == 'queued' or job.status == 'running' end

local function workers_alive() return redis.call('ZCOUNT', WORKERS, now(), '+inf') end

local function describe(job)
  job.unattended = is_open(job) and workers_alive() == 0
  return cjson.encode(job)
end

local function replay(idempotency_key, digest)
  local id = redis.call('GET', idempotency_key)
  local job = id and read(id)
  return job and (job.digest == digest and {'accepted', describe(job)} or {'conflict'})
end

-- Sends the Celery message (protocol 2) that makes a worker claim the next queued job. Sent from
-- here, it is atomic with the change that calls for it, and gets through when Redis is full.
local function wake_worker()
  local id = 'wake-' .. redis.call('HINCRBY', CLOCKS, 'messages', 1)
  redis.call('LPUSH', WAKE, cjson.encode({
    body = '[[], {}, {}]',
    ['content-type'] = 'application/json',
    ['content-encoding'] = 'utf-8',
    headers = {task = 'combiroute.run_next_job', id = id},
    properties = {delivery_tag = id, delivery_info = {exchange = '', routing_key = WAKE}},
  }))
end

-- The last turn is remembered, or an owner could jump ahead by sending one job at a time.
local function await_turn(owner)
  redis.call('ZADD', TURNS, redis.call('HGET', CLOCKS, turn_field(owner)) or 0, owner)
end

local function leave_turns_if_done(owner)
  if redis.call('EXISTS', index_key(owner, 'queued')) == 0 then redis.call('ZREM', TURNS, owner) end
end

local function leave_status(job)
  redis.call('ZREM', index_key(job.owner, job.status), job.id)
  if job.status == 'queued' then leave_turns_if_done(job.owner) end
  if is_open(job) then redis.call('ZREM', job.status == 'queued' and QUEUED or LEASES, job.id) end
end

local function set_status(job, status)
  if job.status then leave_status(job) end
  job.status = status
  redis.call('HSET', job_key(job.id), 'status', status)
  redis.call('ZADD', index_key(job.owner, status), job.created, job.id)
end

-- A job that comes back keeps its place, ahead of all that its owner submitted after it.
local function enqueue(job)
  set_status(job, 'queued')
  redis.call('ZADD', QUEUED, job.created, job.id)
  await_turn(job.owner)
  wake_worker()
end

-- Clients wait for a job with XREAD on this stream, which need only outlast their own waiting.
local function announce_end(job)
  redis.call('XADD', ended_key(job.id), '*', 'status', job.status)
  redis.call('EXPIRE', ended_key(job.id), 10)
end

local function data_keys(job)
  return {job_key(job.id), request_key(job.id), result_key(job.id), job.idempotency}
end

local function expiry_entry(job) return job.id .. ' ' .. job.status .. ' ' .. job.owner end

local function conclude(job, status, failure)
  local time = now()
  local expires = time + job.retention
  set_status(job, status)
  redis.call('HSET', job_key(job.id), 'finished', time)
  if failure then redis.call('HSET', job_key(job.id), 'error', failure) end
  for _, key in ipairs(data_keys(job)) do
    redis.call('PEXPIREAT', key, math.ceil(expires / 1000))
  end
  redis.call('ZADD', EXPIRY, expires, expiry_entry(job))
  redis.call('HINCRBY', METRICS, status, 1)
  if job.callback_url then redis.call('ZADD', callbacks_key(job.format), time, job.id) end
  announce_end(job)
end

local MAX_FAILED_ATTEMPTS = 3

local function retry_or_fail(job, code, cause)
  if redis.call('HINCRBY', job_key(job.id), 'failures', 1) < MAX_FAILED_ATTEMPTS then
    redis.call('HINCRBY', METRICS, 'retries', 1)
    return enqueue(job)
  end
  local detail = 'Gave up after ' .. MAX_FAILED_ATTEMPTS .. ' attempts. In the last, ' .. cause
  conclude(job, 'failed', cjson.encode({code = code, detail = detail}))
end
