-- Redis does not roll a script back. So what could make it refuse a command halfway through a step
-- is looked for here, before anything has changed. A server that is full, read-only or short of
-- disk space needs no such check: it refuses a step's first write, or none.

local call = redis.call

local function refuse(reason)
  return redis.error_reply('MAINTOPT ' .. reason)
end

-- Each command that the service needs, by its least number of arguments. Celery needs PING.
local COMMANDS = {
  [0] = {'PING', 'TIME'},
  {'DEL', 'GET', 'HGETALL', 'HLEN', 'LLEN', 'LPOP', 'SCARD', 'UNLINK', 'ZCARD'},
  {'HDEL', 'HGET', 'LPUSH', 'RENAME', 'RPUSH', 'SADD', 'SET', 'SREM', 'ZREM', 'ZSCORE'},
  {
    'HINCRBY', 'HSET', 'ZADD', 'ZCOUNT', 'ZRANGE', 'ZRANGEBYSCORE', 'ZREMRANGEBYSCORE',
    'ZREVRANGEBYSCORE',
  },
}
local ANY_KEYS = {'maintopt:any', 'maintopt:any', 'maintopt:any'}

-- Redis 6 cannot tell. The check raises for a command that the server has renamed.
local function may_run(...)
  if not redis.acl_check_cmd then return true end
  return select(2, pcall(redis.acl_check_cmd, ...)) == true
end

local denied = {}
for arguments = 0, #COMMANDS do
  for _, name in ipairs(COMMANDS[arguments]) do
    if not may_run(name, unpack(ANY_KEYS, 1, arguments)) then table.insert(denied, name) end
  end
end
if #denied > 0 then return refuse('denied ' .. table.concat(denied, ' ')) end

-- The keys that all jobs share, each with a command that fails if it holds another type.
local SHARED_KEYS = {
  counts = 'HLEN', expiry = 'ZCARD', leases = 'ZCARD', line = 'ZCARD', queue = 'LLEN',
  queued = 'SCARD',
}
for name, command in pairs(SHARED_KEYS) do
  if type(redis.pcall(command, 'maintopt:' .. name)) == 'table' then
    return refuse('foreign-key maintopt:' .. name)
  end
end

