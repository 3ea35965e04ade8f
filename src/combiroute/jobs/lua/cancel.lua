#!lua flags=allow-oom
local job = read_own(ARGV[1], ARGV[2])
if not job then return nil end
if is_open(job) and tonumber(job.format) <= FORMAT then conclude(job, 'canceled') end
return describe(read(job.id))
