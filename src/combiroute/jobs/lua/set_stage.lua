#!lua flags=allow-oom
local id, token, stage = unpack(ARGV)

if not read_claimed(id, token) then return end
if stage == '' then
  redis.call('HDEL', job_key(id), 'stage')
else
  redis.call('HSET', job_key(id), 'stage', stage)
end
