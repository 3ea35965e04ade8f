#!lua flags=allow-oom
local job = read_own(ARGV[1], ARGV[2])
if not job then return 0 end
if is_open(job) then conclude(job, 'canceled') end
leave_status(job)
redis.call('ZREM', index_key(job.owner, 'all'), job.id)
redis.call('ZREM', EXPIRY, expiry_entry(job))
redis.call('ZREM', callbacks_key(job.format), job.id)
redis.call('UNLINK', unpack(data_keys(job)))
return 1
