-- The steps that a worker takes on one attempt. Each may be sent twice, when a connection drops.

local function has_case_to_give(job)
  return tonumber(job.next_case) < tonumber(job.case_count)
    or call('LLEN', key(job.id, 'returned')) > 0
end

-- A sweep gives out its cases, and then itself, to be summed up. After each case it goes to the
-- back of the line, so that no job waits for a whole sweep.
local function take_unit(job)
  local unit = call('LPOP', key(job.id, 'returned'))
  if not unit and has_case_to_give(job) then
    unit = job.next_case
    write(job, {next_case = digits(unit + 1)})
  end
  if has_case_to_give(job) then
    call('ZADD', LINE, digits(unique_time()), job.id)
  else
    call('ZREM', LINE, job.id)
  end
  return unit or 'job'
end

local function lost_attempts(job, unit)
  return tonumber(call('HGET', key(job.id, 'lost'), unit)) or 0
end

local function start_attempt(token, lease_time)
  for _, id in ipairs(call('ZRANGE', LINE, 0, 99)) do
    local job = read(id)
    if not job then
      call('ZREM', LINE, id)
    elseif not is_newer(job) then
      local unit = take_unit(job)
      local lease = id .. ' ' .. unit .. ' ' .. token
      call('ZADD', LEASES, digits(now + lease_time), lease)
      local attempt = math.min(lost_attempts(job, unit) + 1, MOST_LOST_ATTEMPTS)
      -- What the attempt saves is in this release's format, whichever release accepted the job.
      call('SET', 'maintopt:format', FORMAT)
      write(job, {format = FORMAT, attempts = math.max(job.attempts, attempt)})
      if job.status == 'queued' then
        set_status(job, 'running')
        write(job, {started_at = digits(math.max(now, job.created_at)), message = 'Started'})
      end
      announce_work()
      return lease
    end
  end
end

-- A token is "machine/worker/process/attempt". Attempts on one machine share its cores.
local function attempts_on_machine(lease)
  local machine, found = string.match(lease, ' [^ /]+/'), 0
  for _, held in ipairs(call('ZRANGE', LEASES, 0, -1)) do
    if string.find(held, machine, 1, true) then found = found + 1 end
  end
  return found
end

-- `known` is a job whose scenario the worker has already.
function steps.claim(token, lease_time, known)
  even_when_full()
  local lease
  for _, held in ipairs(call('ZRANGE', LEASES, 0, -1)) do
    if select(3, lease_parts(held)) == token then lease = held end
  end
  lease = lease or start_attempt(token, lease_time)
  if not lease then return false end
  local id, unit = lease_parts(lease)
  local job = read(id)
  local scenario = id ~= known and call('GET', key(id, 'scenario'))
  return {lease, reply(job), lost_attempts(job, unit), attempts_on_machine(lease), scenario}
end

local function wait_again(job)
  set_status(job, 'queued')
  write(job, {
    attempts = lost_attempts(job, 'job'), started_at = false,
    fraction = 0, message = 'Waiting to run again',
  })
end

-- Puts a unit back at its job's first place in line.
local function give_back(job, unit, lease)
  release(lease)
  if unit ~= 'job' then
    call('RPUSH', key(job.id, 'returned'), unit)
  elseif tonumber(job.case_count) == 0 then
    wait_again(job)
  end
  call('ZADD', LINE, job.created_at, job.id)
  announce_work()
end

-- A step that only a current attempt may take. It answers 0 to any other.
local function attempts_step(step)
  return function(lease, ...)
    local id, unit = lease_parts(lease)
    local job = call('ZSCORE', LEASES, lease) and read(id)
    if not job then return 0 end
    return step(job, unit, lease, ...) or 1
  end
end

-- A sweep's summary counts as one more case.
local function sweep_fraction(job, cases_done)
  return math.max(job.fraction, cases_done / (job.case_count + 1))
end

steps.beat = attempts_step(function(job, unit, lease, lease_time, fraction, text)
  even_when_full()
  call('ZADD', LEASES, digits(now + lease_time), lease)
  if tonumber(job.case_count) == 0 then
    write(job, {fraction = fraction, message = text})
  elseif unit ~= 'job' then
    write(job, {fraction = sweep_fraction(job, call('HLEN', key(job.id, 'cases')) + fraction)})
  end
  return attempts_on_machine(lease)
end)

steps.stage = attempts_step(function(_, _, lease, ...)
  call('HSET', staged(lease), ...)
end)

-- The last parts come with the result, so that a small job is saved in one step.
steps.succeed = attempts_step(function(job, unit, lease, result, part_count, is_small, ...)
  if is_small == '1' then even_when_full() end
  if select('#', ...) > 0 then call('HSET', staged(lease), ...) end
  -- A server that does not sync every write can forget staged parts in a crash.
  if call('HLEN', staged(lease)) ~= tonumber(part_count) then
    give_back(job, unit, lease)
    return 0
  end
  call('SET', key(job.id, 'result'), result)
  if tonumber(part_count) > 0 then call('RENAME', staged(lease), key(job.id, 'parts')) end
  finish(job, 'succeeded', {fraction = 1, message = 'Done'})
end)

steps.fail = attempts_step(function(job, _, _, problem)
  even_when_full()
  finish(job, 'failed', {error = problem, message = 'Failed'})
end)

steps.end_case = attempts_step(function(job, unit, lease, case)
  call('HSET', key(job.id, 'cases'), unit, case)
  release(lease)
  local done, all = call('HLEN', key(job.id, 'cases')), tonumber(job.case_count)
  write(job, {fraction = sweep_fraction(job, done), message = done .. ' of ' .. all .. ' cases done'})
  if done == all then
    call('ZADD', LINE, job.created_at, job.id)
    announce_work()
  else
    -- Behind the jobs that came while this case ran.
    call('ZADD', LINE, 'XX', digits(unique_time()), job.id)
  end
end)

steps.hand_back = attempts_step(function(job, unit, lease)
  even_when_full()
  give_back(job, unit, lease)
  count('recovered any handed_back')
end)

