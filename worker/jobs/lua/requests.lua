-- The steps that the API takes. Each may be sent twice, when a connection drops.

local MOST_SCANNED = 500

-- A step on one job, which only its owner may take.
local function owners_step(step)
  return function(owner, id, ...)
    local job = read(id)
    if not job or job.owner ~= owner then return refuse('not-found') end
    if is_newer(job) then return refuse('newer-format ' .. job.format) end
    if is_expired(job) then return refuse('not-found') end
    return step(job, ...)
  end
end

function steps.create(fields, scenario, max_queued)
  fields = cjson.decode(fields)
  local claim = fields.idempotency and 'maintopt:idempotency:' .. fields.idempotency
  local earlier = read(claim and call('GET', claim) or fields.id)
  if earlier and is_newer(earlier) then return refuse('newer-format ' .. earlier.format) end
  if earlier and not is_expired(earlier) then
    if earlier.body_digest ~= fields.body_digest then return refuse('idempotency-conflict') end
    return reply(earlier)
  end
  if call('SCARD', QUEUED) >= tonumber(max_queued) then return refuse('queue-full ' .. max_queued) end

  -- The first write, so that a full Redis refuses the job before anything has changed.
  call('SET', key(fields.id, 'scenario'), scenario)
  call('SET', 'maintopt:format', FORMAT)
  if earlier then remove(earlier) end
  local job = {id = fields.id}
  write(job, fields)
  write(job, {
    format = FORMAT, created_at = digits(unique_time()), attempts = 0, next_case = 0,
    fraction = 0, message = 'Waiting for a worker',
  })
  set_status(job, 'queued')
  for _, name in ipairs(indexes(job)) do call('ZADD', name, job.created_at, job.id) end
  if claim then call('SET', claim, job.id) end
  call('ZADD', LINE, job.created_at, job.id)
  announce_work()
  return reply(job)
end

steps.get = owners_step(reply)

steps.document = owners_step(function(job, name)
  return call('GET', key(job.id, name))
end)

steps.part = owners_step(function(job, name)
  return call('HGET', key(job.id, 'parts'), name)
end)

-- Each case as it was stored, or else the status that it has for now.
steps.cases = owners_step(function(job, start, stop)
  local running, found = {}, {}
  for _, lease in ipairs(call('ZRANGE', LEASES, 0, -1)) do
    local id, unit = lease_parts(lease)
    if id == job.id then running[unit] = 'running' end
  end
  local idle = is_finished(job) and 'cancelled' or 'queued'
  for case = tonumber(start), stop - 1 do
    table.insert(found, call('HGET', key(job.id, 'cases'), case) or running[digits(case)] or idle)
  end
  return found
end)

steps.cancel = owners_step(function(job)
  even_when_full()
  if not is_finished(job) then finish(job, 'cancelled', {message = 'Cancelled'}) end
  return reply(job)
end)

steps.delete = owners_step(function(job)
  even_when_full()
  remove(job)
end)

steps.renew = owners_step(function(job, retention)
  even_when_full()
  write(job, {retention = retention})
  if is_finished(job) then set_expiry(job) end
  return reply(job)
end)

-- Up to `wanted` jobs created before `before`, and where to go on from (false at the end).
-- It walks the smallest index that applies, a bounded stretch at a time.
function steps.list(owner, filters, before, wanted)
  filters = cjson.decode(filters)
  local walked = index(owner)
  for field, value in pairs(filters) do
    local candidate = index(owner, field, value)
    if call('ZCARD', candidate) < call('ZCARD', walked) then walked = candidate end
  end
  local entries = call(
    'ZREVRANGEBYSCORE', walked, '(' .. before, '-inf', 'WITHSCORES', 'LIMIT', 0, MOST_SCANNED)
  local found = {}
  for i = 1, #entries, 2 do
    local job = read(entries[i])
    local matches = job and not is_newer(job) and not is_expired(job)
    for field, value in pairs(filters) do matches = matches and job[field] == value end
    if matches then table.insert(found, reply(job)) end
    if #found == tonumber(wanted) or i + 1 == 2 * MOST_SCANNED then
      return {found, digits(entries[i + 1])}
    end
  end
  return {found, false}
end

function steps.figures()
  return {
    call('SCARD', QUEUED),
    call('ZCARD', LEASES),
    call('ZCOUNT', WORKERS, digits(now), '+inf'),
    call('HGETALL', COUNTS),
  }
end

