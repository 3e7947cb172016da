-- No step touches a store that a later release has written to.

local stored_format = tonumber(call('GET', 'maintopt:format')) or FORMAT
if stored_format > FORMAT then return refuse('newer-format ' .. stored_format) end
local answer = steps[ARGV[1]](unpack(ARGV, 2))

-- After a failover, an old connection leads to a replica, whose answers may be out of date. Only a
-- write shows that. It comes last, since any write lets the next ones past `maxmemory`.
local written = redis.pcall('DEL', 'maintopt:nothing')
if type(written) == 'table' and string.find(written.err, '^READONLY') then return written end
return answer
