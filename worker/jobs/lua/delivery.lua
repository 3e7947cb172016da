-- The line of jobs that have work to give out, and the Celery messages that wake workers for it.
--
-- A message says only that there is work; the worker that gets it claims whatever is first in
-- line. So a duplicated message does nothing, and any new message replaces a lost one.

local steps = {}

local LINE = 'maintopt:line'
local MOST_MESSAGES = 16

-- Every time is in microseconds on Redis's clock, so the machines' clocks need not agree.
local SECOND = 1000000
local clock = call('TIME')
local now = clock[1] * SECOND + clock[2]

local function digits(number)
  return string.format('%.0f', number)
end

-- The time, moved on if need be so that no two calls give the same.
local function unique_time()
  local time = math.max(now, (tonumber(call('GET', 'maintopt:clock')) or 0) + 1)
  call('SET', 'maintopt:clock', digits(time))
  return time
end

-- A full Redis refuses a script's first growing write, unless the script has written already.
local function even_when_full()
  call('DEL', 'maintopt:nothing')
end

-- A call of TASK with no arguments, in version 2 of Celery's message protocol.
local function message()
  local id = 'maintopt-' .. digits(unique_time())
  return cjson.encode({
    body = '[[], {}, null]',
    ['content-type'] = 'application/json',
    ['content-encoding'] = 'utf-8',
    headers = {lang = 'py', task = TASK, id = id},
    properties = {
      correlation_id = id,
      delivery_tag = id,
      delivery_info = {exchange = '', routing_key = QUEUE},
    },
  })
end

local function announce_work()
  local wanted = math.min(call('ZCARD', LINE), MOST_MESSAGES)
  for _ = call('LLEN', QUEUE) + 1, wanted do
    call('LPUSH', QUEUE, message())
  end
end

