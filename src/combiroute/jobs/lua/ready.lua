#!lua flags=allow-oom
-- Redis refuses a script with these flags wherever it would refuse a worker's write.
return 1
