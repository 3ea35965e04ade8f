#!lua flags=allow-oom
-- Takes a webhook that is due. Its next try is booked first, in case this one is never heard of.
local first_delay, hold, max_tries = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local time = now()

for format = 1, FORMAT do
  local schedule = callbacks_key(format)
  for _, id in ipairs(redis.call('ZRANGE', schedule, 0, time, 'BYSCORE', 'LIMIT', 0, 100)) do
    local job = read(id)
    local tries = job and redis.call('HINCRBY', job_key(id), 'callback_tries', 1)
    if job and tries <= max_tries then
      local delay = first_delay * 3 ^ (tries - 1)
      redis.call('ZADD', schedule, time + hold + delay, id)
      return {describe(job), tries, time + delay}
    end
    redis.call('ZREM', schedule, id)
  end
end
return nil
