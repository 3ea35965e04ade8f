#!lua flags=allow-oom
local id, token, progress, result, observations = unpack(ARGV)

local job = read_claimed(id, token)
if not job then return 0 end
redis.call('HSET', job_key(id), 'progress', progress)
redis.call('SET', result_key(id), result)
for field, amount in pairs(cjson.decode(observations)) do
  redis.call('HINCRBYFLOAT', METRICS, field, amount)
end
conclude(job, 'succeeded')
return 1
