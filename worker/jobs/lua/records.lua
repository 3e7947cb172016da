-- A job's record, and the index entries and counts that change with it.

local LEASES, EXPIRY, COUNTS = 'maintopt:leases', 'maintopt:expiry', 'maintopt:counts'
local QUEUED, WORKERS = 'maintopt:queued', 'maintopt:workers'

local function key(id, suffix)
  return 'maintopt:job:' .. id .. (suffix and ':' .. suffix or '')
end

-- Users' text enters key names only as a digest.
local function index(owner, field, value)
  local all = 'maintopt:index:' .. redis.sha1hex(owner)
  return field and all .. ':' .. field .. ':' .. value or all
end

local function indexes(job)
  local found = {index(job.owner)}
  for _, field in ipairs({'status', 'kind', 'reference_digest'}) do
    if job[field] then table.insert(found, index(job.owner, field, job[field])) end
  end
  return found
end

local function read(id)
  local flat, job = call('HGETALL', key(id)), {}
  for i = 1, #flat, 2 do job[flat[i]] = flat[i + 1] end
  return job.id and job or nil
end

local function reply(job)
  return call('HGETALL', key(job.id))
end

-- A field set to false is removed.
local function write(job, fields)
  for name, value in pairs(fields) do
    job[name] = value or nil
    if value then call('HSET', key(job.id), name, value) else call('HDEL', key(job.id), name) end
  end
end

local function count(name, by)
  call('HINCRBY', COUNTS, name, by or 1)
end

local function is_newer(job)
  return tonumber(job.format) > FORMAT
end

local function is_expired(job)
  return job.expires_at and tonumber(job.expires_at) <= now
end

local function is_finished(job)
  return job.status ~= 'queued' and job.status ~= 'running'
end

local function leave_status(job)
  call('ZREM', index(job.owner, 'status', job.status), job.id)
  call('SREM', QUEUED, job.id)
  count('stored ' .. job.kind .. ' ' .. job.status, -1)
end

local function set_status(job, status)
  if job.status then leave_status(job) end
  write(job, {status = status})
  call('ZADD', index(job.owner, 'status', status), job.created_at, job.id)
  if status == 'queued' then call('SADD', QUEUED, job.id) end
  count('stored ' .. job.kind .. ' ' .. status)
end

local function set_expiry(job)
  if tonumber(job.retention) > 0 then
    write(job, {expires_at = digits(now + job.retention)})
    call('ZADD', EXPIRY, job.expires_at, job.id)
  else
    write(job, {expires_at = false})
    call('ZREM', EXPIRY, job.id)
  end
end

-- A lease is "job unit token". The unit is a case's index, or 'job' for the job itself. An
-- attempt's token is current for just as long as its lease is in LEASES.
local function lease_parts(lease)
  return string.match(lease, '^(%S+) (%S+) (%S+)$')
end

local function staged(lease)
  local id, _, token = lease_parts(lease)
  return key(id, 'staged:' .. token)
end

local function release(lease)
  call('ZREM', LEASES, lease)
  call('UNLINK', staged(lease))
end

local function stop_work(job)
  call('ZREM', LINE, job.id)
  call('UNLINK', key(job.id, 'returned'), key(job.id, 'lost'))
  for _, lease in ipairs(call('ZRANGE', LEASES, 0, -1)) do
    if lease_parts(lease) == job.id then release(lease) end
  end
  -- A user has no right to any channel unless it is given one. Waiting requests then poll.
  if may_run('PUBLISH', ENDED_CHANNEL, job.id) then
    redis.pcall('PUBLISH', ENDED_CHANNEL, job.id)
  end
end

local function count_duration(job)
  local elapsed, bucket = math.max(0, now - job.started_at), 1
  while DURATION_BUCKETS[bucket] and elapsed > DURATION_BUCKETS[bucket] * SECOND do
    bucket = bucket + 1
  end
  count('duration ' .. job.kind .. ' ' .. bucket - 1)
  count('microseconds ' .. job.kind .. ' sum', digits(elapsed))
end

local function finish(job, status, fields)
  stop_work(job)
  set_status(job, status)
  write(job, fields)
  write(job, {finished_at = digits(math.max(now, job.started_at or job.created_at))})
  set_expiry(job)
  count('ended ' .. job.kind .. ' ' .. status)
  if job.started_at then count_duration(job) end
end

local function remove(job)
  if not is_finished(job) then stop_work(job) end
  leave_status(job)
  for _, name in ipairs(indexes(job)) do call('ZREM', name, job.id) end
  call('ZREM', EXPIRY, job.id)
  if job.idempotency then call('DEL', 'maintopt:idempotency:' .. job.idempotency) end
  call('UNLINK', key(job.id))
  for _, suffix in ipairs({'scenario', 'result', 'parts', 'cases'}) do
    call('UNLINK', key(job.id, suffix))
  end
end

