#!lua flags=allow-oom
-- Ends an attempt that did not succeed, and returns the job's new status.
local id, token, spent, how, code, detail = unpack(ARGV)

local job = read_claimed(id, token)
if not job then return nil end
redis.call('HSET', job_key(id), 'spent', spent)
if how == 'hand_back' then
  enqueue(job)
elseif how == 'retry' then
  retry_or_fail(job, code, detail)
else
  conclude(job, 'failed', cjson.encode({code = code, detail = 'Gave up, because ' .. detail}))
end
return job.status
