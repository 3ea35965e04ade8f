#!lua flags=no-writes
local job = read_own(ARGV[1], ARGV[2])
return job and describe(job)
