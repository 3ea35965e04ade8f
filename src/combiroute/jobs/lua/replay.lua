#!lua flags=no-writes
return replay(ARGV[1], ARGV[2])
