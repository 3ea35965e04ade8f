#!lua flags=no-writes
local owner, status, before, limit = ARGV[1], ARGV[2], ARGV[3], tonumber(ARGV[4])

local jobs, last = {}, nil
repeat
  local entries = redis.call(
    'ZRANGE', index_key(owner, status), '(' .. before, '-inf', 'BYSCORE', 'REV',
    'LIMIT', 0, limit + 1, 'WITHSCORES')
  for i = 1, #entries, 2 do
    -- An expired job stays in the index until a worker next tidies up.
    local job = read(entries[i])
    if job then
      if #jobs == limit then return {jobs, last} end
      jobs[#jobs + 1], last = describe(job), job.created
    end
    before = entries[i + 1]
  end
until #entries == 0
return {jobs, false}
