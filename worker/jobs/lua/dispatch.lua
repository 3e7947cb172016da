-- No step touches a store that a later release has written to.

local stored_format = tonumber(call('GET', 'maintopt:format')) or FORMAT
if stored_format > FORMAT then return refuse('newer-format ' .. stored_format) end
return steps[ARGV[1]](unpack(ARGV, 2))
