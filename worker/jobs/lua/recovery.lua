-- The reaper's steps. Every API and worker process takes them, so there is no scheduler to lose.
--
-- A lapsed lease counts against its job only if it was witnessed: some process that is still
-- here has been in unbroken touch with Redis since the lease was last renewed. Otherwise Redis
-- or the whole service was away, which is no fault of the job's.

local WATCHERS = 'maintopt:watchers'
local MOST_EXPIRED = 200
-- Of an owner's oldest jobs in each status. A stranded one is among them once its turn has passed.
local MOST_CHECKED = 200
-- Past this many, the job may well be what brings the service down, and its losses count.
local MOST_EXCUSED = 10

local function lose(job, unit, lease, problem)
  count('recovered any worker_lost')
  local lost = call('HINCRBY', key(job.id, 'lost'), unit, 1)
  -- A case is given back even so: the worker that claims it next writes its failure.
  if lost >= MOST_LOST_ATTEMPTS and unit == 'job' then
    finish(job, 'failed', {error = problem, message = 'Failed'})
    return 'lost its worker for the last time, and has failed'
  end
  give_back(job, unit, lease)
  return 'lost its worker, and is back in line'
end

-- Notes that `watcher` is here, and gives the start of the longest unbroken watch.
local function watched_since(watcher, longest_gap)
  local watches, earliest, own = call('HGETALL', WATCHERS), now, now
  for i = 1, #watches, 2 do
    local since, seen = string.match(watches[i + 1], '(%d+) (%d+)')
    if now - seen > longest_gap then
      call('HDEL', WATCHERS, watches[i])
    else
      earliest = math.min(earliest, since)
      if watches[i] == watcher then own = since end
    end
  end
  call('HSET', WATCHERS, watcher, digits(own) .. ' ' .. digits(now))
  return earliest
end

local function reap_leases(watcher, lease_time, problem)
  local since, events = watched_since(watcher, lease_time / 2), {}
  -- After an outage, the workers that lived through it get time to renew their leases.
  if now - since < lease_time / 2 then return events end
  local lapsed = call('ZRANGEBYSCORE', LEASES, '-inf', digits(now), 'WITHSCORES')
  for i = 1, #lapsed, 2 do
    local lease, renewed_at = lapsed[i], lapsed[i + 1] - lease_time
    local id, unit = lease_parts(lease)
    local job = read(id)
    if not job then
      release(lease)
    elseif since <= renewed_at
      or call('HINCRBY', key(id, 'lost'), 'excused ' .. unit, 1) > MOST_EXCUSED then
      table.insert(events, {lease, lose(job, unit, lease, problem)})
    else
      give_back(job, unit, lease)
      count('recovered any outage')
      table.insert(events, {lease, 'was cut off by an outage, and is back in line'})
    end
  end
  return events
end

local function put_back_in_line(job)
  if tonumber(job.case_count) == 0 then
    wait_again(job)
  else
    call('UNLINK', key(job.id, 'returned'))
    local ended = key(job.id, 'cases')
    for case = 0, job.next_case - 1 do
      if not call('HGET', ended, case) then call('RPUSH', key(job.id, 'returned'), case) end
    end
  end
  call('ZADD', LINE, job.created_at, job.id)
end

-- An unfinished job has a lease or a place in line. One that has neither was left by a step that
-- failed halfway, as release 0.1.0's could, or by the loss of a key.
local function reap_stranded(owners, events)
  local ids, leased = {}, {}
  for _, lease in ipairs(call('ZRANGE', LEASES, 0, -1)) do leased[lease_parts(lease)] = true end
  for _, owner in ipairs(owners) do
    for _, status in ipairs({'running', 'queued'}) do
      for _, id in ipairs(call('ZRANGE', index(owner, 'status', status), 0, MOST_CHECKED - 1)) do
        table.insert(ids, id)
      end
    end
  end
  for _, id in ipairs(ids) do
    local job = not leased[id] and not call('ZSCORE', LINE, id) and read(id)
    if job and not is_newer(job) and not is_finished(job) then
      put_back_in_line(job)
      count('recovered any outage')
      table.insert(events, {id .. ' job', 'had no worker and no place in line, and is back in line'})
    end
  end
end

-- Gives what happened, as {lease, words}, and whether more jobs wait to be expired.
function steps.reap(watcher, lease_time, problem, owners)
  even_when_full()
  local events = reap_leases(watcher, tonumber(lease_time), problem)
  reap_stranded(cjson.decode(owners), events)
  local due = call('ZRANGEBYSCORE', EXPIRY, '-inf', digits(now), 'LIMIT', 0, MOST_EXPIRED)
  for _, id in ipairs(due) do
    local job = read(id)
    if job and not is_newer(job) then remove(job) else call('ZREM', EXPIRY, id) end
  end
  call('ZREMRANGEBYSCORE', WORKERS, '-inf', digits(now))
  announce_work()
  return {events, #due == MOST_EXPIRED}
end

-- A worker that sees its own child die need not wait for the lease to lapse.
steps.lose = attempts_step(function(job, unit, lease, problem)
  even_when_full()
  return lose(job, unit, lease, problem)
end)

local function leases_of(worker)
  local found = {}
  for _, lease in ipairs(call('ZRANGE', LEASES, 0, -1)) do
    if string.find(lease, ' ' .. worker .. '/', 1, true) then table.insert(found, lease) end
  end
  return found
end

-- Celery waits for its messages with BRPOP, which is a write.
function steps.check_worker()
  if not may_run('BRPOP', QUEUE, 1) then return refuse('denied BRPOP') end
  even_when_full()
end

-- Counts `worker` as present for `time`, and gives its leases.
function steps.heartbeat(worker, time)
  local refusal = steps.check_worker()
  if refusal then return refusal end
  call('ZADD', WORKERS, digits(now + time), worker)
  return leases_of(worker)
end

-- Hands back all that `worker` holds, and gives those leases.
function steps.sign_off(worker)
  call('ZREM', WORKERS, worker)
  local leases = leases_of(worker)
  for _, lease in ipairs(leases) do steps.hand_back(lease) end
  return leases
end

function steps.workers()
  return call('ZRANGEBYSCORE', WORKERS, digits(now), '+inf')
end

